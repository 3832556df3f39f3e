#include "engine/study/solved_samples.h"

#include <cmath>
#include <map>

#include "engine/study/measure_domain.h"
#include "engine/study/schedule_marks.h"
#include "lp/directed_rounding.h"

namespace ratebound {
namespace {

SolvedSamples rows_where(const SolvedSamples& table, const std::function<bool(std::size_t row)>& is_kept) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < table.solutions.samples(); ++row) {
    if (is_kept(row)) rows.push_back(row);
  }
  SolvedSamples part = table;
  part.indices.clear();
  part.parameters.values.clear();
  part.parameters.samples = rows.size();
  part.solutions = SolutionTable(rows.size(), table.measures.size());
  for (const std::size_t row : rows) {
    part.solutions.set(part.indices.size(), table.solutions.lower(row), table.solutions.upper(row));
    part.indices.push_back(row < table.indices.size() ? table.indices[row] : row);
    std::ranges::copy(table.parameters.row(row), std::back_inserter(part.parameters.values));
  }
  return part;
}

}  // namespace

void SolvedSamples::set_simulation(const Simulation& used) {
  simulation = used;
  resolution.has_random_intervals = used.gives_intervals();
  for (MeasureResolution& measure : resolution.measures) measure.on_grid &= used.paths == 0;
}

SolvedSamples empty_table(const Problem& problem, const SampleSource& source, const Workload& workload,
                          const Accuracy& accuracy, Draws draws) {
  SolvedSamples table{.resolution = {accuracy.epsilon, accuracy.floor}, .dependence = source.dependence()};
  for (const Measure& measure : problem.measures) {
    table.measures.push_back(measure.label);
    table.booleans.push_back(measure.formula->type == Type::kBool);
    table.horizons.push_back(horizon_of(problem, measure));
    const bool has_noise = measure.formula->has_query && measure.formula->type != Type::kBool;
    table.resolution.measures.push_back(
        {has_noise, domain_of(model_of(problem, table.measures.size() - 1), measure)});
  }
  for (const Variant& variant : problem.variants) table.variants.push_back(variant.name);
  double end = 0;
  for (const std::optional<Horizon>& horizon : table.horizons) {
    if (horizon && horizon->axis.empty() && std::isfinite(horizon->time)) end = std::max(end, horizon->time);
  }
  table.marks = schedule_marks(problem, end);
  table.accuracies.resize(problem.measures.size());
  table.estimated.resize(problem.measures.size());
  table.indices.reserve(workload.size * kBatchSize);
  for (std::size_t position = 0; position < workload.size; ++position) {
    const Batch batch = workload.batch(position);
    table.indices.insert(table.indices.end(), batch.samples.begin(), batch.samples.end());
  }
  std::ranges::sort(table.indices);
  const std::size_t rows = table.indices.size();
  table.parameters = {draws == Draws::kKept ? source.names() : std::vector<std::string>(), rows};
  table.parameters.values.resize(rows * table.parameters.names.size());
  table.solutions = SolutionTable(rows, problem.measures.size());
  return table;
}

void extend(SolvedSamples& table, std::size_t rows) {
  SolutionTable longer(rows, table.measures.size());
  for (std::size_t row = 0; row < table.solutions.samples(); ++row)
    longer.set(row, table.solutions.lower(row), table.solutions.upper(row));
  table.solutions = std::move(longer);
  while (table.indices.size() < rows) table.indices.push_back(table.indices.size());
  table.parameters.samples = rows;
  table.parameters.values.resize(rows * table.parameters.names.size());
}

SolvedSamples every_nth_row(const SolvedSamples& table, std::size_t step) {
  return rows_where(table, [&](std::size_t row) { return row % step == 0; });
}

SolvedSamples take_rows(SolvedSamples& table, const std::vector<bool>& marked) {
  SolvedSamples taken = rows_where(table, [&](std::size_t row) { return marked[row]; });
  table = rows_where(table, [&](std::size_t row) { return !marked[row]; });
  table.resolution.forget_reference();
  return taken;
}

void store(const SolvedBatch& solved, const SampleSource& source, SolvedSamples& table) {
  const Batch& batch = solved.batch;
  std::vector<double> lower(table.measures.size()), upper(lower.size());
  for (std::size_t i = 0; i < batch.samples.size(); ++i) {
    const std::size_t row = std::ranges::lower_bound(table.indices, batch.samples[i]) - table.indices.begin();
    // An executor may have rearranged the batch without knowing of its draws.
    const bool is_drawn = i < solved.draws.size() && solved.draws[i].number == batch.samples[i];
    if (!table.parameters.names.empty())
      std::ranges::copy(is_drawn ? source.needed_values(solved.draws[i])
                                 : source.needed_values(source.sample(batch.samples[i], batch.stream)),
                        table.parameters.values.data() + row * source.names().size());
    for (std::size_t r = 0; r < lower.size(); ++r) {
      const Estimate& estimate = solved.solutions[i][r];
      MeasureResolution& resolution = table.resolution.measures[r];
      MeasureAccuracy& accuracy = table.accuracies[r];
      accuracy.evidence = std::min(accuracy.evidence, estimate.evidence);
      table.estimated[r] = accuracy.evidence == Evidence::kEstimated;
      lower[r] = upper[r] = estimate.value;
      if (batch.stage == Stage::kExact) {
        resolution.errors.cover(estimate.value, estimate.error, table.resolution.epsilon);
        accuracy.largest_error = std::max(accuracy.largest_error, estimate.error);
      } else if (estimate.error > 0) {
        const auto [least, most] = resolution.domain;
        lower[r] = std::clamp(downwards::add(estimate.value, -estimate.error), least, most);
        upper[r] = std::clamp(upwards::add(estimate.value, estimate.error), least, most);
      }
    }
    table.solutions.set(row, lower, upper);
  }
}

std::vector<MeasureGroup> find_curves(const SolvedSamples& samples) {
  std::vector<MeasureGroup> curves;
  std::map<std::string, std::size_t> positions;
  for (std::size_t r = 0; r < samples.horizons.size(); ++r) {
    const std::optional<Horizon>& horizon = samples.horizons[r];
    if (!horizon || !std::isfinite(horizon->time) || samples.is_requirement(r)) continue;
    const auto [entry, is_new] = positions.try_emplace(horizon->curve, curves.size());
    if (is_new) curves.emplace_back();
    curves[entry->second].push_back(r);
  }
  const auto time = [&](std::size_t measure) { return samples.horizons[measure]->time; };
  for (MeasureGroup& curve : curves) std::ranges::stable_sort(curve, {}, time);
  std::erase_if(curves, [&](const MeasureGroup& curve) {
    return curve.size() < kLeastCurvePoints || time(curve.front()) == time(curve.back());
  });
  return curves;
}

}  // namespace ratebound
