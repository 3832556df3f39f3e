#include "tools/store/result_tables.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <iterator>

#include "engine/study/path_distributions.h"
#include "parsers/tables/csv_text.h"

namespace ratebound {

namespace {

// A calibrated box has none.
std::string rho_cell(const BoxRegion& region) { return region.rho > 0 ? fmt::format("{}", region.rho) : ""; }

}  // namespace

std::string regions_csv(const Study& study) {
  std::string text = "rho,complexity";
  const auto out = std::back_inserter(text);
  for (const Bound& bound : study.guarantees.front().bounds) fmt::format_to(out, ",eta:{}", bound.beta);
  for (const std::string& name : study.samples.measures) {
    fmt::format_to(out, ",{},{}", csv_header({ColumnRole::kLower, name}),
                   csv_header({ColumnRole::kUpper, name}));
  }
  const Guarantee& first = study.guarantees.front();
  if (first.observed) text += ",observed";
  for (std::size_t j = 0; j < first.faces.size(); ++j) fmt::format_to(out, ",offset:{}", j);
  for (const auto& [region, bounds, faces, baselines, observed] : study.guarantees) {
    fmt::format_to(out, "\n{},{}", rho_cell(region), region.complexity());
    for (const Bound& bound : bounds) fmt::format_to(out, ",{}", bound.eta);
    for (std::size_t r = 0; r < region.box.lower.size(); ++r) {
      fmt::format_to(out, ",{},{}", region.box.lower[r], region.box.upper[r]);
    }
    if (observed) fmt::format_to(out, ",{}", *observed);
    for (const HalfSpace& face : faces) fmt::format_to(out, ",{}", face.offset);
  }
  return text + '\n';
}

std::string bands_csv(const Study& study) {
  const SolvedSamples& samples = study.samples;
  std::vector<std::string> places(samples.measures.size(), ",,");
  std::size_t number = 0;
  for (const std::vector<std::size_t>& curve : find_curves(samples)) {
    ++number;
    for (const std::size_t r : curve) {
      const Horizon horizon = samples.horizons[r].value_or(Horizon());
      places[r] = fmt::format("{},{},{}", number, horizon.axis.empty() ? "time" : csv_text(horizon.axis),
                              horizon.time);
    }
  }
  std::string text = "rho";
  const auto out = std::back_inserter(text);
  for (const Bound& bound : study.guarantees.front().bounds) fmt::format_to(out, ",eta:{}", bound.beta);
  text += ",measure,curve,axis,time,lower,median,upper\n";
  for (const Guarantee& guarantee : study.guarantees) {
    std::string region = rho_cell(guarantee.region);
    for (const Bound& bound : guarantee.bounds) region += fmt::format(",{}", bound.eta);
    const Box& box = guarantee.region.box;
    for (std::size_t r = 0; r < samples.measures.size(); ++r)
      fmt::format_to(out, "{},{},{},{},{},{}\n", region, csv_text(samples.measures[r]), places[r],
                     box.lower[r], study.answers.statistics[r].median, box.upper[r]);
  }
  return text;
}

std::string value_distribution_csv(const SolvedSamples& samples) {
  std::string text = "shown,time,value,probability,cumulative\n";
  const auto share = [&](std::size_t paths) {
    return static_cast<double>(paths) / static_cast<double>(samples.solutions.samples());
  };
  for (const ShownCourse& course : shown_courses(samples)) {
    for (std::size_t j = 0; j < course.times.size(); ++j) {
      const std::string start = fmt::format("{},{}", csv_text(course.name), course.times[j]);
      std::size_t so_far = 0;
      for (const auto& [value, paths] : counts_of(samples, course.measures[j]))
        fmt::format_to(std::back_inserter(text), "{},{},{},{}\n", start, value, share(paths),
                       share(so_far += paths));
    }
  }
  return text;
}

std::string indices_csv(const Sensitivity& sensitivity) {
  const SolvedSamples& samples = sensitivity.study.samples;
  std::string text = "measure,time,parameter,first,first_lower,first_upper,total,total_lower,total_upper\n";
  for (std::size_t r = 0; r < samples.measures.size(); ++r) {
    const std::optional<Horizon>& horizon = samples.horizons[r];
    for (std::size_t j = 0; j < sensitivity.measures[r].indices.size(); ++j) {
      const auto& [first, total] = sensitivity.measures[r].indices[j];
      text +=
          fmt::format("{},{},{},{},{},{},{},{},{}\n", csv_text(samples.measures[r]),
                      horizon ? fmt::format("{}", horizon->time) : "", csv_text(sensitivity.parameters[j]),
                      first.value, first.lower, first.upper, total.value, total.lower, total.upper);
    }
  }
  return text;
}

std::string importance_csv(const ImportanceStudy& study) {
  std::string text = "rank,event,measure,mean,sd,p5,median,p95\n";
  for (std::size_t rank = 0; rank < study.events.size(); ++rank) {
    for (std::size_t column = 0; column < kImportanceColumns.size(); ++column) {
      const auto& [mean, sd, p5, median, p95] = study.events[rank].columns[column];
      text += fmt::format("{},{},{}", rank + 1, csv_text(study.events[rank].name),
                          kImportanceColumns[column].key);
      for (const double value : {mean, sd, p5, median, p95})
        text += std::isnan(value) ? "," : fmt::format(",{}", value);
      text += '\n';
    }
  }
  return text;
}

std::string cut_sets_csv(const CutSetStudy& study) {
  std::string text =
      "rank,order,events,probability,probability_p5,probability_p95,share,share_p5,share_p95\n";
  for (std::size_t rank = 0; rank < study.sets.size(); ++rank) {
    const auto& [events, probability, share] = study.sets[rank];
    text += fmt::format("{},{},{},{},{},{},{},{},{}\n", rank + 1, events.size(),
                        csv_text(fmt::to_string(fmt::join(events, "; "))), probability.median, probability.p5,
                        probability.p95, share.median, share.p5, share.p95);
  }
  return text;
}

std::string draws_csv(const SampleTable& draws) {
  std::vector<std::string> names(draws.names.size());
  std::ranges::transform(draws.names, names.begin(), csv_text);
  std::string text = fmt::format("{}\n", fmt::join(names, ","));
  for (std::size_t i = 0; i < draws.samples; ++i)
    fmt::format_to(std::back_inserter(text), "{}\n", fmt::join(draws.row(i), ","));
  return text;
}

}  // namespace ratebound
