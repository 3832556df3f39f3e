#include "tools/report/figures/figures.h"

#include <fmt/format.h>

#include <algorithm>

#include "engine/study/path_distributions.h"
#include "tools/report/figures/band_figure.h"
#include "tools/report/figures/box_figure.h"
#include "tools/report/figures/distribution_figure.h"
#include "tools/report/figures/front_figure.h"
#include "tools/report/figures/histogram_figure.h"
#include "tools/report/figures/region_style.h"

namespace ratebound {
namespace {

// What varies between the samples.
struct Subjects {
  explicit Subjects(const SolvedSamples& samples) : curves(find_curves(samples)) {
    std::vector<bool> is_left(samples.measures.size());
    for (std::size_t r = 0; r < is_left.size(); ++r) is_left[r] = varies(samples, r);
    std::erase_if(curves, [&](const MeasureGroup& curve) {
      return std::ranges::none_of(curve, [&](std::size_t r) { return is_left[r]; });
    });
    for (const MeasureGroup& curve : curves) {
      for (const std::size_t r : curve) is_left[r] = false;
    }
    for (std::size_t r = 0; r < is_left.size(); ++r) {
      if (is_left[r]) singles.push_back(r);
    }
  }

  std::vector<MeasureGroup> curves;
  MeasureGroup singles;
};

bool has_front_figure(const Study& study) {
  return study.samples.measures.size() == 2 && !study.guarantees.front().faces.empty();
}

}  // namespace

std::string figure_file_name(std::string_view kind, std::size_t index) {
  return index == 0 ? fmt::format("{}.svg", kind) : fmt::format("{}-{}.svg", kind, index + 1);
}

std::vector<Figure> draw_figures(const Study& study, const FigureLabels& labels, const Notify& receiver) {
  if (has_front_figure(study))
    return {{"facets.svg", draw_fronts(study, labels, {.is_alone = true}).document()}};
  const Subjects subjects(study.samples);
  std::vector<MeasureGroup> groups;
  for (const std::size_t r : subjects.singles) {
    if (groups.empty() || groups.back().size() == kMaxMeasuresInBoxFigure) groups.emplace_back();
    groups.back().push_back(r);
  }
  const Canvas canvas{.is_alone = subjects.curves.size() + groups.size() == 1};
  std::vector<Figure> figures;
  const auto add = [&](std::string_view kind, const auto& all, const auto& draw) {
    for (std::size_t i = 0; i < std::min(all.size(), kMaxFiguresOfAKind); ++i)
      figures.push_back({figure_file_name(kind, i), draw(all[i]).document()});
    if (all.size() > kMaxFiguresOfAKind)
      notify(receiver,
             fmt::format("only the first {} of {} figures of {} are drawn; regions.csv has every measure",
                         kMaxFiguresOfAKind, all.size(), kind));
  };
  add("bands", subjects.curves,
      [&](const MeasureGroup& curve) { return draw_bands(study, curve, labels, canvas); });
  add("distribution", shown_courses(study.samples),
      [&](const ShownCourse& course) { return draw_distributions(study, course, labels, canvas); });
  add("boxes", groups, [&](const MeasureGroup& group) {
    return group.size() == 1 ? draw_histogram(study, group[0], labels, canvas)
                             : draw_boxes(study, group, labels, canvas);
  });
  return figures;
}

std::vector<Drawing> page_drawings(const Study& study, const FigureLabels& labels) {
  if (has_front_figure(study))
    return {[&](const Canvas& canvas) { return draw_fronts(study, labels, canvas); }};
  const Subjects subjects(study.samples);
  std::vector<Drawing> drawings;
  for (const MeasureGroup& curve :
       std::span(subjects.curves).first(std::min(subjects.curves.size(), kMaxFiguresOfAKind)))
    drawings.emplace_back(
        [&, curve](const Canvas& canvas) { return draw_bands(study, curve, labels, canvas); });
  for (const ShownCourse& course : shown_courses(study.samples)) {
    if (drawings.size() < 2 * kMaxFiguresOfAKind)
      drawings.emplace_back(
          [&, course](const Canvas& canvas) { return draw_distributions(study, course, labels, canvas); });
  }
  for (const std::size_t r :
       std::span(subjects.singles).first(std::min(subjects.singles.size(), kMaxFiguresOfAKind)))
    drawings.emplace_back([&, r](const Canvas& canvas) { return draw_histogram(study, r, labels, canvas); });
  return drawings;
}

std::vector<std::string> possible_figure_names() {
  std::vector<std::string> names{"facets.svg"};
  for (const std::string_view kind : {"bands", "boxes", "distribution"}) {
    for (std::size_t i = 0; i < kMaxFiguresOfAKind; ++i) names.push_back(figure_file_name(kind, i));
  }
  return names;
}

}  // namespace ratebound
