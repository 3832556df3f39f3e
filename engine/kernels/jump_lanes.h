// Gillespie's direct method for several paths at once, one in each SIMD lane. The model is data: a short
// program over *rows*, which hold one number for each lane. simulation/path.cpp has the plain twin.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

namespace ratebound {

inline constexpr std::size_t kFewLanes = 8, kManyLanes = 32;

// Why a path cannot simply go on.
enum class Halt : std::uint8_t {
  kNone,
  kStop,   // It has reached its stop time.
  kAlarm,  // It is in a state that a measure waits for.
  kDoubt,  // The channel of doubt has fired; see simulation/slots.h.
  kFault,  // A rate or an update may be wrong. The lane's state is then of no use.
};

struct LaneProgram {
  using Row = std::uint32_t;
  // The rows that every program has. The last is the first of the four words of a xoshiro256++ generator.
  enum : Row { kTime, kStop, kIsBusy, kIsSuspect, kHalt, kRandom, kOwnRows = kRandom + 4 };

  // Truth is 1 or 0. kSelect is a ? b : c, and kCall is left to the caller.
  enum class Code : std::uint8_t {
    kAdd,
    kSubtract,
    kMultiply,
    kDivide,
    kMin,
    kMax,
    kLess,
    kLessEqual,
    kEqual,
    kSelect,
    kCall
  };
  struct Instruction {
    Code code = Code::kAdd;
    Row out = 0, a = 0, b = 0, c = 0;
  };
  struct Product {
    Row a = 0, b = 0, c = 0;
  };
  // What the channels do to one variable.
  struct Update {
    Row variable = 0, low = 0, high = 0;
    std::vector<std::pair<double, double>> steps;  // A channel's number, and what it adds.
    std::vector<std::pair<double, Row>> settings;  // Or the new value.
  };
  struct Integral {
    Row sum = 0, rate = 0;
  };
  struct Peak {
    Row value = 0, highest = 0, time = 0;
  };

  std::vector<Instruction> once, each_jump;  // The first read no variable.
  std::vector<Product> rates;                // By channel.
  Row first_sum = 0;                         // From here on, a row for each partial sum of the rates.
  bool has_doubt = false;                    // As the last channel.
  std::vector<Update> updates;
  std::vector<Integral> integrals;
  std::vector<Peak> peaks;
  Row alarm = 0;
};

using LaneCall = std::function<void(const LaneProgram::Instruction&)>;

// Lets all lanes jump until a busy one halts, but at most `most` times, and returns how often. The row kHalt
// then has each lane's Halt, or a larger number for a fault. The width is kFewLanes or kManyLanes.
std::uint64_t jump_in_lanes(const LaneProgram& program, double* rows, std::size_t width, std::uint64_t most,
                            const LaneCall& call);

}  // namespace ratebound
