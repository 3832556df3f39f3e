#include "tools/report/page/html_report.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <sstream>

#include "engine/study/threads.h"
#include "tools/report/figures/eta_figure.h"
#include "tools/report/figures/figures.h"
#include "tools/report/figures/fit_figures.h"
#include "tools/report/figures/importance_figure.h"
#include "tools/report/figures/sensitivity_figure.h"
#include "tools/report/page/page_data.h"
#include "tools/report/page/page_text.h"
#include "tools/report/text/answer_text.h"
#include "tools/report/text/cut_set_text.h"
#include "tools/report/text/fit_text.h"
#include "tools/report/text/method_text.h"
#include "tools/report/text/parameter_summary.h"
#include "tools/report/text/sensitivity_text.h"

namespace ratebound {
namespace {

// The page's widths in page/report.css, less its margins.
constexpr double kWidePage = 760, kNarrowPage = 358;

std::string shell_word(const std::string& word) {
  constexpr std::string_view kSafe = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:";
  if (!word.empty() && word.find_first_not_of(kSafe) == std::string::npos) return word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

std::string command_to_repeat(const std::vector<std::string>& arguments) {
  std::string command = "ratebound";
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string name = arguments[i].substr(0, arguments[i].find('='));
    if (name == "--out" || name == "--threads") {
      i += name == arguments[i] ? 1 : 0;
    } else if (name != "--resume" && name != "--json" && name != "--quiet") {
      command += ' ' + shell_word(arguments[i]);
    }
  }
  return command;
}

std::string part_html(const AnswerPart& part) { return parts_html({&part, 1}); }

// Each is drawn twice, and the style sheet shows the one that fits.
std::string figures_html(std::span<const Drawing> drawings) {
  std::string html;
  for (const Drawing& draw : drawings) {
    const Svg wide = draw({kWidePage, true, drawings.size() == 1}),
              narrow = draw({kNarrowPage, true, drawings.size() == 1});
    html += fmt::format(
        "<figure><div class=\"wide\">{}</div><div "
        "class=\"narrow\">{}</div>\n<figcaption>{}</figcaption></figure>\n",
        wide.document(), narrow.document(), escape_xml(wide.caption()));
  }
  return html;
}

Provenance without_attempt(Provenance provenance) {
  std::erase_if(provenance.notices,
                [](const Notice& notice) { return notice.about == Notice::About::kAttempt; });
  return provenance;
}

std::string notices_html(const Provenance& provenance) {
  std::string items;
  for (const Notice& notice : without_attempt(provenance).notices)
    items += fmt::format("<li>{}</li>\n", escape_xml(notice.text));
  return items.empty()
             ? ""
             : fmt::format(
                   "<div id=\"notices\" class=\"warning\"><strong>Notices</strong><ul>\n{}</ul></div>\n",
                   items);
}

std::string parameters_html(const Provenance& provenance) {
  if (provenance.parameters.empty()) return "";
  AnswerPart part{.heading = "The parameters", .table = parameter_rows(provenance.parameters)};
  if (const std::string varied = varied_sentence(provenance.parameters); !varied.empty())
    part.after.push_back({varied, "note"});
  return part_html(part);
}

std::string repeat_html(const Provenance& provenance, const std::string& accuracy) {
  std::vector<std::string> facts{"ratebound " + provenance.version};
  if (provenance.job) facts.push_back(fmt::format("seed {}", provenance.job->seed));
  if (!accuracy.empty()) facts.push_back(accuracy);
  AnswerPart part{.heading = "How to repeat this run",
                  .before = {{command_to_repeat(provenance.arguments), "command"}},
                  .table = {{"input", "CRC-64"}},
                  .after = {{fmt::format("{}.", fmt::join(facts, "; ")), "note"}}};
  for (const InputFile& input : provenance.inputs)
    part.table.push_back({input.path.string(), input.checksum});
  return part_html(part);
}

std::string page(std::string_view subject, const Provenance& provenance, const FigureLabels& labels,
                 const std::string& body) {
  const std::string file =
      provenance.inputs.empty() ? "" : provenance.inputs.front().path.filename().string();
  return fmt::format(fmt::runtime(kPageHtml),
                     fmt::arg("title", escape_xml(labels.title.empty() ? fmt::format("{} {}", subject, file)
                                                                       : labels.title)),
                     fmt::arg("style", kPageStyle), fmt::arg("body", body));
}

std::string method_html(const Study& study, const EtaCurves& curves) {
  if (has_only_requirements(study.samples)) return "";
  std::string html = parts_html(method_parts(study));
  if (!has_eta_figure(study)) return html;

  return html + figures_html(std::array<Drawing, 1>{
                    [&](const Canvas& canvas) { return draw_eta(study, curves, canvas); }});
}

}  // namespace

std::string html_report(const Study& study, const Provenance& provenance, const FigureLabels& labels,
                        const EtaCurves& curves) {
  std::string figures, data;
  for_each_in_parallel(2, [&](std::size_t part) {
    if (part == 0) figures = figures_html(page_drawings(study, labels));
    if (part == 1) data = page_data(study, without_attempt(provenance));
  });
  return page("Results for", provenance, labels,
              fmt::format("<section id=\"answer\">\n{}</section>\n{}{}<div id=\"pairs\"></div>\n{}{}<div "
                          "id=\"drivers\"></div>\n{}<div id=\"tip\" hidden></div>\n"
                          "<script id=\"data\" type=\"application/json\">{}</script>\n<script>{}</script>",
                          parts_html(answer_parts(study)), notices_html(provenance),
                          figures.empty() ? "" : "<h2>Figures</h2>\n<div id=\"controls\"></div>\n" + figures,
                          method_html(study, curves), parameters_html(provenance),
                          repeat_html(provenance, accuracy_text(study)), data, kPageScript));
}

std::string sensitivity_report(const Sensitivity& sensitivity, const Provenance& provenance,
                               const FigureLabels& labels) {
  AnswerPart words = sensitivity_part(sensitivity, labels);
  const AnswerPart indices{"The indices", {}, std::exchange(words.table, {}), std::exchange(words.after, {})};
  return page("Sensitivity of", provenance, labels,
              part_html(words) + notices_html(provenance) +
                  figures_html(sensitivity_drawings(sensitivity, labels)) + part_html(indices) +
                  parameters_html(provenance) + repeat_html(provenance, accuracy_text(sensitivity.study)));
}

std::string cut_set_report(const CutSetStudy& study, const Provenance& provenance,
                           const FigureLabels& labels) {
  constexpr std::size_t kRowsOfAPage = 100;
  const std::vector<AnswerPart> parts = cut_set_parts(study, kRowsOfAPage);
  const Drawing shares = [&](const Canvas& canvas) { return draw_cut_sets(study, labels, canvas); };
  return page("Cut sets of", provenance, labels,
              part_html(parts[0]) + notices_html(provenance) +
                  figures_html({&shares, study.sets.empty() ? 0U : 1U}) + part_html(parts[1]) +
                  parameters_html(provenance) + repeat_html(provenance, ""));
}

std::string fit_report(const Fit& fit, const Provenance& provenance, const FigureLabels& labels) {
  const auto section = [](std::string_view heading, std::span<const Drawing> drawings) {
    return drawings.empty() ? "" : fmt::format("<h2>{}</h2>\n{}", heading, figures_html(drawings));
  };
  const auto [fitted, posteriors, pair] = fit_drawings(fit, labels);
  return page("Fit of", provenance, labels,
              part_html(estimates_part(fit)) + notices_html(provenance) +
                  section("How well the model fits", fitted) +
                  section("What the data have added", posteriors) + part_html(correlations_part(fit)) +
                  figures_html(pair) + repeat_html(provenance, ""));
}

std::string certain_report(const Provenance& provenance, const std::string& values,
                           const FigureLabels& labels) {
  std::string lines;
  std::istringstream text(values);
  for (std::string line; std::getline(text, line);) lines += escape_xml(line) + '\n';
  return page(
      "Values for", provenance, labels,
      fmt::format("<pre>{}</pre>\n{}{}", lines, notices_html(provenance), repeat_html(provenance, "")));
}

}  // namespace ratebound
