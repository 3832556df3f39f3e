#include "lp/facet_program.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace ratebound {
namespace {

constexpr double kTieBreak = 1e-5;  // Far above GLPK's tolerance on costs.
constexpr double kSlack = 1e-10;

bool are_opposite(const Direction& a, const Direction& b) {
  return std::ranges::equal(a, b, [](double x, double y) { return std::abs(x + y) < 1e-12; });
}

}  // namespace

FacetProgram::FacetProgram(std::vector<Direction> directions, std::vector<std::vector<double>> heights)
    : directions_(std::move(directions)),
      heights_(std::move(heights)),
      program_(directions_.size(), {}),
      left_out_(heights_[0].size()) {
  std::vector<double> all(directions_[0].size()), one_side = all;
  std::vector<bool> is_paired(directions_.size());
  for (std::size_t j = 0; j < directions_.size(); ++j) {
    for (std::size_t k = 0; k < j && !is_paired[j]; ++k) {
      if (!is_paired[k] && are_opposite(directions_[j], directions_[k])) is_paired[j] = is_paired[k] = true;
    }
    for (std::size_t r = 0; r < all.size(); ++r) {
      all[r] += std::abs(directions_[j][r]);
      one_side[r] += is_paired[j] ? 0 : std::abs(directions_[j][r]);
    }
    std::vector<std::size_t>& order = by_height_.emplace_back(left_out_.size());
    std::iota(order.begin(), order.end(), std::size_t{0});
    std::ranges::stable_sort(order, std::greater<>(), [&](std::size_t i) { return heights_[j][i]; });
    far_inside_.push_back(heights_[j][order.back()] -
                          100 * (1 + heights_[j][order.front()] - heights_[j][order.back()]));
  }
  const double weight = 1 / std::ranges::max(one_side);
  load_ = weight * std::ranges::max(all);
  for (std::size_t j = 0; j < directions_.size(); ++j) {
    weights_.push_back(
        weight *
        (1 - kTieBreak * (1 + std::fmod(std::sqrt(2. + static_cast<double>(j)) * std::numbers::pi, 1.))));
  }
}

double FacetProgram::bound_of(std::size_t facet, std::size_t sample) const {
  return left_out_[sample] ? far_inside_[facet] : heights_[facet][sample];
}

void FacetProgram::add_row(std::size_t facet, std::size_t sample) {
  const Direction& direction = directions_[facet];
  const auto [entry, is_new] = samples_.try_emplace(sample);
  if (is_new) entry->second.first_slack = program_.add_columns(direction.size(), {.lower = 0}, rho_);
  if (entry->second.rows.contains(facet)) return;
  std::vector<LinearProgram::Term> terms{{facet, 1}};
  for (std::size_t r = 0; r < direction.size(); ++r) {
    if (direction[r] != 0) terms.push_back({entry->second.first_slack + r, std::abs(direction[r])});
  }
  entry->second.rows[facet] = program_.add_row(terms, {.lower = bound_of(facet, sample)});
}

void FacetProgram::violations(std::size_t sample, std::vector<double>& out) const {
  out.resize(directions_.size());
  for (std::size_t j = 0; j < out.size(); ++j) out[j] = bound_of(j, sample) - offsets_[j];
  const auto known = samples_.find(sample);
  for (std::size_t r = 0; known != samples_.end() && r < directions_[0].size(); ++r) {
    const double slack = program_.value(known->second.first_slack + r);
    for (std::size_t j = 0; slack != 0 && j < out.size(); ++j) out[j] -= std::abs(directions_[j][r]) * slack;
  }
}

bool FacetProgram::add_violated_rows() {
  std::vector<std::pair<std::size_t, std::size_t>> missing;
  std::vector<double> excess;
  for (std::size_t sample = 0; sample < left_out_.size(); ++sample) {
    violations(sample, excess);
    for (std::size_t j = 0; j < excess.size(); ++j) {
      if (excess[j] > kSlack && !(samples_.contains(sample) && samples_[sample].rows.contains(j)))
        missing.emplace_back(j, sample);
    }
  }
  for (const auto& [facet, sample] : missing) add_row(facet, sample);
  return !missing.empty();
}

std::vector<double> FacetProgram::solve(double rho) {
  rho_ = rho;
  // This many samples on each facet make the program bounded.
  const auto needed =
      static_cast<std::size_t>(std::min(std::ceil(load_ / rho), static_cast<double>(left_out_.size())));
  for (std::size_t j = 0; j < directions_.size(); ++j) {
    for (std::size_t rank = 0; rank < needed; ++rank) add_row(j, by_height_[j][rank]);
  }
  std::vector<double> costs = weights_;
  costs.resize(costs.size() + samples_.size() * directions_[0].size(), rho);
  program_.set_costs(costs);
  return solve_again();
}

std::vector<double> FacetProgram::solve_again() {
  do {
    program_.solve();
    offsets_.clear();
    for (std::size_t j = 0; j < directions_.size(); ++j) offsets_.push_back(program_.value(j));
  } while (add_violated_rows());
  return offsets_;
}

bool FacetProgram::bears_weight(std::size_t sample) const {
  return samples_.contains(sample) && std::ranges::any_of(samples_.at(sample).rows, [&](const auto& entry) {
           return std::abs(program_.dual(entry.second)) > 1e-12;
         });
}

void FacetProgram::add_tight_rows(std::size_t sample) {
  std::vector<double> excess;
  violations(sample, excess);
  for (std::size_t j = 0; j < excess.size(); ++j) {
    if (excess[j] > -kSlack) add_row(j, sample);
  }
}

void FacetProgram::set_left_out(std::size_t sample, bool left_out) {
  left_out_[sample] = left_out;
  if (!samples_.contains(sample)) return;
  for (const auto& [facet, row] : samples_[sample].rows)
    program_.set_row_bounds(row, {.lower = bound_of(facet, sample)});
}

}  // namespace ratebound
