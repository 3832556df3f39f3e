#include "engine/inference/posterior.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "engine/faulttree/influence.h"
#include "engine/inference/rejection.h"

namespace ratebound {

struct Posterior::Block {
  PosteriorBlock density;
  std::vector<PosteriorMode> modes;
  std::optional<RejectionSampler> sampler;
};

Posterior::Posterior(const Problem& problem, const SamplingPlan& plan, const SolverOptions& options,
                     bool prepares_draws)
    : seed_(plan.seed), notify_(options.notify) {
  std::vector<ObservedPart> parts;
  for (const auto& table : {problem.data, problem.history}) {
    if (table) std::ranges::move(observed_parts(problem, table), std::back_inserter(parts));
  }
  // Parts that share a parameter form one block. In this graph the parameters come first, and then the parts.
  const std::size_t count = problem.parameters.size();
  std::vector<double> values(count, 1);
  std::vector<Unknown> unknowns(count);
  Influences reads(count + parts.size());
  for (std::size_t i = 0; i < count; ++i) {
    const Parameter& parameter = problem.parameters[i];
    const auto prior = std::ranges::find(plan.distributions, parameter.name, &ParameterDistribution::name);
    const bool has_prior = prior != plan.distributions.end();
    unknowns[i] = {i, parameter, has_prior ? std::optional(prior->distribution) : std::nullopt};
    if (has_prior && prior->distribution.is_certain()) {
      values[i] = prior->distribution.quantile(0.5);
      continue;
    }
    for (std::size_t p = 0; p < parts.size(); ++p) {
      if (!parts[p].problem.parameters[i].needed) continue;
      if (std::ranges::count(plan.given.names, parameter.name) > 0)
        throw InputError(fmt::format(
            "the observations bear on '{}', but draws from {} cannot take them in; give it a prior with {}",
            parameter.name, mention(Option::kSamples), mention(Option::kParam)));
      reads[count + p].push_back(static_cast<int>(i));
    }
  }
  std::vector<int> nodes(parts.size());
  std::iota(nodes.begin(), nodes.end(), static_cast<int>(count));
  std::map<std::size_t, std::size_t> block_of;
  for (const std::vector<int>& group : independent_groups(reads, nodes)) {
    std::vector<ObservedPart> own_parts;
    std::vector<Unknown> own;
    for (const int node : group) {
      own_parts.push_back(std::move(parts[node - count]));
      for (const int i : reads[node]) {
        if (block_of.emplace(i, blocks_.size()).second) own.push_back(unknowns[i]);
      }
    }
    Block& block = *blocks_.emplace_back(std::make_unique<Block>(Block{{own_parts, own, values, options}}));
    options.monitor.show({"finding the maximum", static_cast<double>(blocks_.size()), 0, "parts"});
    block.modes = own.empty() ? std::vector<PosteriorMode>(1) : find_modes(block.density);
    if (prepares_draws && !own.empty())
      block.sampler.emplace(block.density, block.modes,
                            random_word(random_key(seed_, Stream::kAuxiliary, "trials"), blocks_.size()),
                            options.monitor);
  }
  for (const auto& [position, block] : block_of) {
    names_.push_back(problem.parameters[position].name);
    places_.emplace_back(block, position);
  }
  // Without an unknown, no search has met an impossible row.
  for (const std::unique_ptr<Block>& block : blocks_) {
    if (!block->density.smooth.empty() || !block->density.whole.empty()) continue;
    for (const auto& likelihood : block->density.likelihoods(0)) fixed_part_ += likelihood->log_of(values);
  }
}

Posterior::~Posterior() = default;

std::vector<double> Posterior::draw(Stream stream, std::size_t index) const {
  const std::uint64_t key = random_word(random_key(seed_, stream, "the posterior"), index);
  std::vector<std::vector<double>> by_block(blocks_.size());
  std::vector<double> values;
  values.reserve(places_.size());
  for (const auto& [block, position] : places_) {
    if (by_block[block].empty())
      by_block[block] = blocks_[block]->sampler.value().draw(random_word(key, block));
    values.push_back(by_block[block][position]);
  }
  return values;
}

std::vector<std::array<double, 3>> Posterior::points() const {
  std::vector<std::array<double, 3>> all;
  all.reserve(places_.size());
  for (const auto& [block, position] : places_)
    all.push_back(blocks_[block]->sampler.value().points_of(position));
  return all;
}

Posterior::Maximum Posterior::maximum() const {
  Maximum whole{fixed_part_};
  std::vector<std::vector<double>> by_block(blocks_.size());
  for (const auto& [block, position] : places_) {
    if (by_block[block].empty()) {
      LikeliestValues own = maximise_likelihood(blocks_[block]->density, blocks_[block]->modes);
      for (const std::string& name : own.unbounded)
        notify(
            notify_,
            fmt::format("the data alone do not bound '{}', so its value at the maximum is arbitrary, and its "
                        "posterior rests on its prior",
                        name));
      whole.log_likelihood += own.log_likelihood;
      by_block[block] = std::move(own.values);
    }
    whole.values.push_back(by_block[block][position]);
  }
  return whole;
}

void Posterior::for_each_likelihood(
    const std::function<void(const Likelihood&, std::span<const double>)>& visitor) const {
  for (const std::unique_ptr<Block>& block : blocks_) {
    const PosteriorMode& mode = block->modes[0];
    const std::vector<double> values = block->density.values_at({mode.stratum, mode.summit.point});
    for (const auto& likelihood : block->density.likelihoods(mode.stratum)) visitor(*likelihood, values);
  }
}

JointDraws joint_draws_of(std::shared_ptr<const Posterior> posterior) {
  // A study asks for a sample more than once.
  struct Memory {
    std::mutex mutex;
    std::map<std::pair<Stream, std::size_t>, std::vector<double>> draws;
  };
  JointDraws joint{posterior->names(), posterior->points()};
  joint.draw = [posterior = std::move(posterior), memory = std::make_shared<Memory>()](Stream stream,
                                                                                       std::size_t index) {
    std::unique_lock lock(memory->mutex);
    if (const auto known = memory->draws.find({stream, index}); known != memory->draws.end())
      return known->second;
    lock.unlock();
    std::vector<double> values = posterior->draw(stream, index);
    lock.lock();
    memory->draws[{stream, index}] = values;
    return values;
  };
  return joint;
}

}  // namespace ratebound
