#include "tools/report/page/page_data.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <nlohmann/json.hpp>

#include "tools/report/figures/region_style.h"
#include "tools/report/figures/study_statistics.h"
#include "tools/report/text/curves.h"
#include "tools/store/json_documents.h"

namespace ratebound {
namespace {

using PageData = nlohmann::ordered_json;

constexpr std::size_t kEmbeddedValues = 40'000, kCorrelatedMeasures = 6;

// Eight digits are more than any picture shows, and take half the space. Near 1 they are those
// of the distance.
PageData short_values(std::span<const double> values) {
  PageData array = PageData::array();
  for (const double value : values) {
    const double nines = value > 0.9 && value < 1 ? -std::log10(1 - value) : 0;
    std::array<char, 40> text{};
    const char* end = std::to_chars(text.begin(), text.end(), value, std::chars_format::general,
                                    8 + static_cast<int>(nines))
                          .ptr;
    double shortened = value;
    std::from_chars(text.begin(), end, shortened);
    array.push_back(std::isinf(value) ? PageData(value > 0 ? "inf" : "-inf") : PageData(shortened));
  }
  return array;
}

// For the reader to plot any two of the measures that vary against each other.
void add_samples(PageData& data, const Study& study, const MeasureGroup& varying) {
  const SolvedSamples& samples = study.samples;
  const std::size_t rows =
      varying.size() < 2
          ? 0
          : std::min(samples.solutions.samples(),
                     std::clamp<std::size_t>(kEmbeddedValues / samples.measures.size(), 10, kMaxDrawnPoints));
  data["rows"] = data["axes"] = PageData::array();
  for (std::size_t i = 0; i < rows; ++i) {
    PageData row{{"number", samples.indices[i]}, {"lower", short_values(samples.solutions.lower(i))}};
    if (!std::ranges::equal(samples.solutions.lower(i), samples.solutions.upper(i)))
      row["upper"] = short_values(samples.solutions.upper(i));
    data["rows"].push_back(std::move(row));
  }
  const RegionStyle style(study);
  for (const std::size_t r : varying) {
    const auto [axis, from_one] = style.axis(samples.measures[r], {&r, 1}, rows);
    data["axes"].push_back({{"measure", r},
                            {"label", axis.label},
                            {"low", axis.low},
                            {"high", axis.high},
                            {"log", axis.logarithmic},
                            {"from_one", from_one}});
  }
  const std::vector<LegendKey> keys = style.keys("region");
  for (const Layer& layer : choose_layers(study.guarantees)) {
    const std::size_t position = data["layers"].size();
    data["layers"].push_back({{"region", layer.region},
                              {"key", keys[position].text},
                              {"fill", layer.paint.fill},
                              {"stroke", layer.paint.stroke}});
  }
}

void add_parameters(PageData& data, const SolvedSamples& samples, const MeasureGroup& varying) {
  MeasureGroup measures;
  for (const std::size_t i : some_of(varying.size(), kCorrelatedMeasures)) measures.push_back(varying[i]);
  const std::vector<std::vector<double>> correlations = rank_correlations(samples, measures);
  data["correlated"] = measures;
  data["drawn"] = PageData::array();
  for (std::size_t p = 0; p < correlations.size(); ++p) {
    const Histogram histogram = parameter_histogram(samples.parameters, p);
    data["drawn"].push_back({{"name", samples.parameters.names[p]},
                             {"low", histogram.low},
                             {"high", histogram.high},
                             {"counts", histogram.counts},
                             {"correlations", short_values(correlations[p])}});
  }
}

}  // namespace

std::string page_data(const Study& study, const Provenance& provenance) {
  PageData data = PageData::parse(std::string_view(study_json(study, provenance)));
  for (const char* field : {"seconds", "arguments", "statistics", "requirements", "comparisons"})
    data.erase(field);
  MeasureGroup varying;
  for (std::size_t r = 0; r < study.samples.measures.size(); ++r) {
    if (varies(study.samples, r)) varying.push_back(r);
  }
  data["variants"] = study.samples.variants.size();
  add_samples(data, study, varying);
  add_parameters(data, study.samples, varying);
  // In a script element, only "<" can end the text early or start a comment.
  std::string text;
  for (const char letter : data.dump(-1, ' ', false, PageData::error_handler_t::replace))
    letter == '<' ? text += "\\u003c" : text += letter;
  return text;
}

}  // namespace ratebound
