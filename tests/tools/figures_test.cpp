#include "tools/report/figures/figures.h"

#include <doctest/doctest.h>

#include <cmath>
#include <pugixml.hpp>
#include <set>

#include "tools/report/figures/axis.h"
#include "tools/report/figures/band_figure.h"
#include "tools/report/text/curves.h"
#include "tools/report/text/number_text.h"

namespace ratebound {
namespace {

// Curves 1 - exp(-rate t) at t = 1, 2, ...; without a trend, the measures have no horizons.
Study study_of(std::size_t samples, std::size_t measures, std::optional<Trend> trend) {
  Study study;
  std::vector<double> values;
  for (std::size_t i = 0; i < samples; ++i) {
    const double rate = (1 + uniform_draw(1, Stream::kMain, i, "rate")) / measures;
    for (std::size_t r = 0; r < measures; ++r) values.push_back(-std::expm1(-rate * (r + 1)));
  }
  for (std::size_t r = 0; r < measures; ++r) {
    study.samples.measures.push_back("m" + std::to_string(r));
    study.samples.horizons.push_back(trend ? std::optional(Horizon{"curve", r + 1.0, *trend, true})
                                           : std::nullopt);
  }
  study.samples.solutions = SolutionTable::from_rows(measures, values);
  add_guarantees(study);
  return study;
}

// What a reader sees, by an independent XML parser.
std::string visible_text(const Figure& figure) {
  pugi::xml_document document;
  REQUIRE(document.load_string(figure.svg.c_str()));
  CHECK(figure.svg.find("nan") == std::string::npos);
  CHECK(figure.svg.find("inf") == std::string::npos);
  std::string text;
  for (const pugi::xml_node node : document.child("svg").children("text"))
    text.append(node.child_value()) += '\n';
  return text;
}

std::string caption_of(const Figure& figure) {
  pugi::xml_document document;
  REQUIRE(document.load_string(figure.svg.c_str()));
  return document.child("svg").child_value("desc");
}

bool shows(const Figure& figure, const std::string& text) {
  return visible_text(figure).find(text) != std::string::npos;
}

std::vector<std::string> names_of(const std::vector<Figure>& figures) {
  std::vector<std::string> names(figures.size());
  for (std::size_t i = 0; i < figures.size(); ++i) names[i] = figures[i].file_name;
  return names;
}

std::vector<double> heights(const std::vector<Point>& outline) {
  std::vector<double> values(outline.size());
  for (std::size_t i = 0; i < outline.size(); ++i) values[i] = outline[i].y;
  return values;
}

TEST_CASE("TheStaircaseTakesTheOuterFaceOfEachStep") {
  using Values = std::vector<double>;
  const Values times{0, 1, 2};
  CHECK(heights(staircase(times, Values{1, 2, 3}, Values{4, 5, 6}, Trend::kNonDecreasing)) ==
        Values{5, 5, 6, 6, 2, 2, 1, 1});
  CHECK(heights(staircase(times, Values{3, 2, 1}, Values{6, 5, 4}, Trend::kNonIncreasing)) ==
        Values{6, 6, 5, 5, 1, 1, 2, 2});
}

TEST_CASE("BandsAreLabelledAndSayWhereTheyHold") {
  const Study study = study_of(100, 5, Trend::kNonDecreasing);
  const Figure figure = draw_figures(study).at(0);
  CHECK(shows(figure, percent_text(study.guarantees[0].bounds[1].eta, Rounding::kDown) + " band\n"));
  CHECK(shows(figure, "median\n"));
  CHECK_FALSE(shows(figure, "confidence"));
  CHECK(caption_of(figure).starts_with("With 99% confidence"));
  CHECK(caption_of(figure).find("horizons only") == std::string::npos);
  CHECK(caption_of(draw_figures(study_of(100, 5, Trend::kUnknown)).at(0)).find("horizons only") !=
        std::string::npos);
}

TEST_CASE("ACurveIsNamedByWhatItsMeasuresShare") {
  const auto shared = [](const std::vector<std::string>& texts) { return shared_text(texts, "t"); };
  CHECK(shared({"P=? [ F<=1 s=2 ]", "P=? [ F<=12.5 s=2 ]", "P=? [ F<=1e+03 s=2 ]"}) == "P=? [ F<=t s=2 ]");
  CHECK(shared({"P=? [ F=1 a ]", "P=? [ F=2 a ]"}) == "P=? [ F=t a ]");
  CHECK(shared({"P=? [ F<=T a ] T=1 N=3", "P=? [ F<=T a ] T=2 N=3"}) == "P=? [ F<=T a ] N=3");
  CHECK(shared({"S=? [ a ] x=-1", "S=? [ a ] x=1"}) == "S=? [ a ]");
  CHECK(shared({"down after 5h", "down after 10h"}) == "down after t h");
  CHECK(shared({"t=1", "t=2"}).empty());
  CHECK(shared({"May", "June"}).empty());
}

TEST_CASE("UsersWordsReplaceOurs") {
  const Study study = study_of(20, 3, Trend::kNonDecreasing);
  const FigureLabels labels{.time_unit = "hours", .properties = {"F<=1 down", "F<=2 down", "F<=3 down"}};
  CHECK(shows(draw_figures(study, labels).at(0), "F<=t down\n"));
  CHECK(shows(draw_figures(study, labels).at(0), "time (hours)\n"));
  const Figure named = draw_figures(study, {"Outage", "age", "risk"}).at(0);
  for (const char* text : {"Outage\n", "age\n", "risk\n"}) CHECK(shows(named, text));
}

TEST_CASE("OnlyWhatVariesGetsAnAxisAndNearOneItIsTheDistance") {
  Study study = study_of(3, 3, std::nullopt);
  study.samples.booleans = {true, false, false};
  study.samples.solutions = SolutionTable::from_rows(3, {0, 5, 1 - 1e-7, 1, 5, 1 - 3e-9, 1, 5, 1 - 1e-10});
  add_guarantees(study);
  const std::vector<Figure> figures = draw_figures(study);
  REQUIRE(figures.size() == 1);
  for (const char* text : {"m2\n", "1 − value\n", "10⁻⁹\n", "samples\n"}) CHECK(shows(figures[0], text));
  CHECK_FALSE((shows(figures[0], "m0") || shows(figures[0], "m1")));
}

TEST_CASE("EveryMeasureGetsIntoAFigure") {
  using Names = std::vector<std::string>;
  CHECK(names_of(draw_figures(study_of(2, 1, std::nullopt))) == Names{"boxes.svg"});
  CHECK(names_of(draw_figures(study_of(20, 6, std::nullopt))) == Names{"boxes.svg", "boxes-2.svg"});
  Study mixed = study_of(20, 6, Trend::kNonDecreasing);
  mixed.samples.horizons[2].reset();
  CHECK(names_of(draw_figures(mixed)) == Names{"bands.svg", "boxes.svg"});
  CHECK(visible_text(draw_figures(mixed).at(1)).find("m2\n") != std::string::npos);
}

TEST_CASE("FiguresStaySmall") {
  CHECK(draw_figures(study_of(20000, 4, std::nullopt)).at(0).svg.size() < 150'000);
  CHECK(draw_figures(study_of(2000, 100, Trend::kNonDecreasing)).at(0).svg.size() < 150'000);
}

TEST_CASE("LabelsStayText") {
  Study study = study_of(10, 2, std::nullopt);
  study.samples.measures = {"<script>&\"µ\"", "a\x01\xff"};
  const std::string text = visible_text(draw_figures(study).at(0));
  CHECK(text.find("<script>&\"µ\"\n") != std::string::npos);
  CHECK(text.find("a\uFFFD\uFFFD\n") != std::string::npos);
}

TEST_CASE("ConstantAndUnboundedMeasuresAreDrawn") {
  Study study = study_of(2, 3, std::nullopt);
  study.samples.solutions = SolutionTable::from_rows(3, {0, HUGE_VAL, 1e308, 0, 3, -1e308});
  add_guarantees(study);
  CHECK(visible_text(draw_figures(study).at(0)).find("m1") != std::string::npos);
}

TEST_CASE("RareEventsGetALogarithmicAxis") {
  CHECK(fit_axis("", std::vector{0.0, 1e-12, 1e-9, 1e-6}).logarithmic);
  CHECK_FALSE(fit_axis("", std::vector{1e-9, 0.3, 0.6, 0.9}).logarithmic);
  CHECK_FALSE(fit_axis("", std::vector{-1e-9, 1e-9, 1e-6}).logarithmic);
}

TEST_CASE("AnyRangeGetsAFewDistinctTicksInsideIt") {
  for (std::uint64_t i = 0; i < 2000; ++i) {
    const double low = std::pow(10.0, 40 * uniform_draw(1, Stream::kMain, i, "low") - 25);
    const double high = low * (1 + std::pow(10.0, 30 * uniform_draw(1, Stream::kMain, i, "span") - 18));
    const Axis axis = fit_axis("", std::vector{low, low, high});
    REQUIRE((axis.low <= low && high <= axis.high));
    std::multiset<std::string> labels;
    for (const Tick& tick : axis.ticks(i % 2 == 0 ? 5 : 1)) {
      if (!tick.label.empty()) labels.insert(tick.label);
    }
    CHECK((labels.size() >= 2 && labels.size() <= 9));
    CHECK(std::set(labels.begin(), labels.end()).size() == labels.size());
  }
}

}  // namespace
}  // namespace ratebound
