#include "tools/output/released_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "engine/system/join_text.h"
#include "parsers/tables/csv_text.h"
#include "parsers/tables/solution_file.h"
#include "tools/cluster/checkpoint.h"
#include "tools/report/checksum.h"
#include "tools/report/svg.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

using ReleasedJson = nlohmann::ordered_json;

// The checksum of report.html without its titles, figures and data.
constexpr std::string_view kEmptyPageChecksum = "dd4aa4eff5e42506";
// A plain copy of a folder renews its files' times one after another. A person's edit comes later than this.
constexpr std::chrono::seconds kTimeToCopy{10};

// Each type of input compiles a parser of its own.
ReleasedJson parse_json(std::string_view text) { return ReleasedJson::parse(text); }

std::string text_of(const fs::path& path) {
  if (!fs::is_regular_file(path)) return "";
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

bool is_no_newer(const fs::path& path, const fs::path& witness) {
  return fs::last_write_time(path) <= fs::last_write_time(witness) + kTimeToCopy;
}

// What cannot be read as that version's file is not one.
template <typename Test>
bool passes(const Test& test) {
  try {
    return test();
  } catch (const std::bad_alloc&) {
    throw;
  } catch (const std::exception&) {
    return false;
  }
}

// Whether the text is whole lines, of which all but the first `skipped` pass the test.
template <typename Test>
bool all_lines(const std::string& text, std::size_t skipped, const Test& test) {
  std::istringstream lines(text);
  std::size_t number = 0;
  for (std::string line; std::getline(lines, line);) {
    if (number++ >= skipped && !test(line)) return false;
  }
  return text.ends_with('\n');
}

bool is_between(std::string_view text, std::string_view start, std::string_view end) {
  return text.starts_with(start) && text.ends_with(end);
}

// Takes what stands between the two marks out of the text.
std::string cut_out(std::string& text, std::string_view start, std::string_view end) {
  const std::size_t mark = text.find(start), from = mark + start.size();
  const std::size_t to = mark == std::string::npos ? mark : text.find(end, from);
  if (to == std::string::npos) return "";
  std::string part = text.substr(from, to - from);
  text.erase(from, part.size());
  return part;
}

bool has_figure_form(const std::string& text) {
  return is_between(text, R"(<svg xmlns="http://www.w3.org/2000/svg" width=")", ">\n</svg>\n") &&
         text.find("role=\"img\">\n<title>") != std::string::npos && all_lines(text, 2, [](const auto& line) {
           const auto tags = std::ranges::count(line, '<');
           return (tags == 1 && is_between(line, "<path d=\"", "/>")) || line == "</svg>" ||
                  (tags == 2 && is_between(line, "<text transform=\"", "</text>"));
         });
}

// Numbers with the fewest digits that read back.
bool has_shortest_numbers(const std::string& line, char separator) {
  std::istringstream cells(line);
  for (std::string cell; std::getline(cells, cell, separator);) {
    const bool is_whole = !cell.empty() && cell.find_first_not_of("0123456789") == std::string::npos;
    if (!is_whole && cell != fmt::format("{}", std::strtod(cell.c_str(), nullptr))) return false;
  }
  return !line.empty();
}

std::string table_checksum(const SolutionFile& table) {
  std::string head;
  for (const char* key : {"format", "seed", "n", "shard", "fingerprint", "measures", "horizons"})
    head += fmt::format("# {}: {}\n", key, table.metadata.at(key));
  for (const char* key : {"rows", "scales"}) {
    if (table.metadata.contains(key)) head += fmt::format("# {}: {}\n", key, table.metadata.at(key));
  }
  head += "sample";
  for (const std::string& name : table.parameters.names)
    head += ',' + csv_header({ColumnRole::kParameter, name});
  for (const std::string& name : table.measures) {
    head += ',' + csv_header({table.has_interval_columns ? ColumnRole::kLower : ColumnRole::kMeasure, name});
    if (table.has_interval_columns) head += ',' + csv_header({ColumnRole::kUpper, name});
  }
  RunningChecksum sum;
  sum.add(head + '\n');
  for (std::size_t row = 0; row < table.indices.size(); ++row) {
    std::string line = std::to_string(table.indices[row]);
    for (const double value : table.parameters.row(row)) line += fmt::format(",{}", value);
    for (std::size_t r = 0; r < table.measures.size(); ++r) {
      line += fmt::format(",{}", table.solutions.lower(row)[r]);
      if (table.has_interval_columns) line += fmt::format(",{}", table.solutions.upper(row)[r]);
    }
    sum.add(line + '\n');
  }
  return sum.text();
}

// A job that was extended has some samples twice. Intervals depend on n, so they cannot be compared.
bool agrees_with(const LockedFile& checkpoint, const SolutionFile& table) {
  if (table.has_interval_columns) return true;
  enum class Row { kUnseen, kDiffers, kAgrees };
  std::vector<Row> rows(table.indices.size());
  visit_released_batches(checkpoint, table.metadata.at("fingerprint"), [&](const SolvedBatch& solved) {
    if (solved.batch.stream != Stream::kMain) return;
    for (std::size_t i = 0; i < solved.solutions.size(); ++i) {
      const std::uint64_t sample = solved.batch.samples[i];
      const std::size_t row = std::ranges::lower_bound(table.indices, sample) - table.indices.begin();
      if (row == rows.size() || table.indices[row] != sample) continue;
      const bool agrees =
          std::ranges::equal(table.solutions.lower(row), solved.solutions[i], {}, {}, &Estimate::value);
      rows[row] = std::max(rows[row], agrees ? Row::kAgrees : Row::kDiffers);
    }
  });
  return std::ranges::count(rows, Row::kDiffers) == 0;
}

std::string regions_of(const ReleasedJson& result) {
  const auto cell = [](const ReleasedJson& value) {
    return ',' + (value.is_string() ? value.get<std::string>() : fmt::format("{}", value.get<double>()));
  };
  const ReleasedJson& first = result.at("regions").at(0);
  std::string text = "rho,complexity";
  for (const auto& bound : first.at("bounds")) text += ",eta:" + cell(bound.at("beta")).substr(1);
  for (const auto& name : result.at("measures")) {
    for (const ColumnRole side : {ColumnRole::kLower, ColumnRole::kUpper})
      text += ',' + csv_header({side, name.get<std::string>()});
  }
  if (first.contains("observed")) text += ",observed";
  for (std::size_t j = 0; j < first.value("halfspaces", ReleasedJson()).size(); ++j)
    text += fmt::format(",offset:{}", j);
  for (const auto& region : result.at("regions")) {
    text += '\n' + cell(region.at("rho")).substr(1) + ',' + region.at("complexity").dump();
    for (const auto& bound : region.at("bounds")) text += cell(bound.at("eta"));
    for (std::size_t r = 0; r < region.at("lower").size(); ++r)
      text += cell(region.at("lower").at(r)) + cell(region.at("upper").at(r));
    if (region.contains("observed")) text += cell(region.at("observed"));
    for (const auto& face : region.value("halfspaces", ReleasedJson())) text += cell(face.at("offset"));
  }
  return text + '\n';
}

// Equality, whatever the order of an object's members.
bool has_same_content(const ReleasedJson& a, const ReleasedJson& b) {
  if (!a.is_structured()) return a == b;
  if (a.type() != b.type() || a.size() != b.size()) return false;
  if (a.is_array()) return std::equal(a.begin(), a.end(), b.begin(), has_same_content);
  for (auto member = a.begin(); member != a.end(); ++member)
    if (!b.contains(member.key()) || !has_same_content(*member, b.at(member.key()))) return false;
  return true;
}

// report.html, which repeats result.json and the first two figures.
struct ReleasedPage {
  explicit ReleasedPage(std::string text) {
    data = parse_json(cut_out(text, "type=\"application/json\">", "</script>"));
    figures = cut_out(text, "<noscript>", "</noscript>");
    const fs::path input = data.at("inputs").at(0).at("path").get<std::string>();
    const std::string title = escape_xml(input.filename().string());
    is_intact = cut_out(text, "<title>ratebound: ", "</title>") == title &&
                cut_out(text, "<h1>Prediction regions for ", "</h1>") == title &&
                checksum(text) == kEmptyPageChecksum;
  }

  [[nodiscard]] bool repeats(const std::string& result_text) const {
    const ReleasedJson result = parse_json(result_text);
    return std::ranges::all_of(result.items(), [this](const auto& item) {
      return item.key() == "seconds" || item.key() == "arguments" ||
             has_same_content(data.at(item.key()), item.value());
    });
  }

  // In the order of drawing: a dozen at most of each kind, and four measures to a figure of boxes.
  [[nodiscard]] std::vector<std::string> figure_names() const {
    std::size_t rest = data.at("measures").size();
    if (rest == 2 && data.at("regions").at(0).contains("halfspaces")) return {"facets.svg", "eta.svg"};
    for (const auto& curve : data.at("curves")) rest -= curve.at("measures").size();
    std::vector<std::string> names;
    for (const auto& [kind, count] :
         {std::pair("bands", data.at("curves").size()), {"boxes", (rest + 3) / 4}}) {
      for (std::size_t i = 1; i <= std::min<std::size_t>(count, 12); ++i)
        names.push_back(i == 1 ? fmt::format("{}.svg", kind) : fmt::format("{}-{}.svg", kind, i));
    }
    names.emplace_back("eta.svg");
    return names;
  }

  [[nodiscard]] bool goes_with(const std::string& figure_name, const std::string& figure) const {
    const std::vector<std::string> names = figure_names();
    const std::size_t position = std::ranges::find(names, figure_name) - names.begin();
    return position < names.size() && (position >= 2 || figures.find(figure) != std::string::npos);
  }

  ReleasedJson data;
  std::string figures;
  bool is_intact = false;
};

}  // namespace

bool is_released_table(const fs::path& path, const LockedFile& checkpoint) {
  return passes([&] {
    if (std::ifstream(path).peek() != '#') return false;
    const SolutionFile table = read_solution_file(path);
    const auto& facts = table.metadata;
    const fs::path result = path.parent_path() / "result.json";
    const bool is_in_result = checkpoint.path().filename() == kCheckpointName && fs::exists(result) &&
                              !fs::exists(path.string() + kCheckpointSuffix);
    return table_checksum(table) == file_checksum(path) && std::ranges::is_sorted(table.indices) &&
           facts.at(facts.contains("rows") ? "rows" : "n") == std::to_string(table.indices.size()) &&
           facts.at("measures") == checksum(join_text(table.measures, "\n")) &&
           agrees_with(checkpoint, table) && (!is_in_result || is_no_newer(path, result));
  });
}

bool is_released_result(const fs::path& folder, const std::string& name) {
  return passes([&] {
    const std::string result_text = text_of(folder / "result.json");
    const ReleasedJson result = parse_json(result_text);
    if (result.at("version") != "0.1.0" || result.contains("notices") || result.dump(2) + '\n' != result_text)
      return false;
    const std::string text = text_of(folder / name);
    if (name == "regions.csv") return text == regions_of(result);

    std::optional<ReleasedPage> page;  // The user may have deleted or replaced it.
    passes([&] { return page.emplace(text_of(folder / "report.html")).is_intact; });
    if (name == "result.json") return !page || page->repeats(result_text);
    if (!is_no_newer(folder / name, folder / "result.json")) return false;
    if (name == "report.html") return page && page->is_intact;
    return has_figure_form(text) && (!page || page->goes_with(name, text));
  });
}

// PRISM writes files of states and transitions just like ours, so these count only beside our graph.
bool is_released_export(const fs::path& folder, const std::string& name) {
  return passes([&] {
    const std::string graph = text_of(folder / "chain.dot");
    std::size_t states = 0;
    const auto is_graph_line = [&](std::string line) {
      if (line == "}") return true;
      if (!is_between(line, "  s", "];") || line.find(" [label=\"") == std::string::npos) return false;
      if (line.ends_with(" more states\", style=dashed];")) {
        states += std::stoull(cut_out(line, "\"", " "));
      } else if (line.find(" -> s") > line.find('[')) {
        ++states;
      }
      return line.ends_with("\"];") || line.ends_with("\", peripheries=2];") || line.ends_with("=dashed];");
    };
    if (!is_between(graph, "digraph chain {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n",
                    "];\n}\n") ||
        !all_lines(graph, 3, is_graph_line)) {
      return false;
    }
    if (name == "chain.dot")
      return !fs::exists(folder / "chain.sta") || is_no_newer(folder / name, folder / "chain.sta");
    if (!is_no_newer(folder / name, folder / "chain.dot")) return false;

    const std::string text = text_of(folder / name);
    const std::size_t rows = std::ranges::count(text, '\n') - 1;
    if (name == "chain.sta") {
      return text.starts_with('(') && rows == states &&
             all_lines(text, 0, [](const auto& line) { return line.ends_with(')'); });
    }
    if (name == "chain.tra") {
      return text.starts_with(fmt::format("{} {}\n", states, rows)) &&
             all_lines(text, 1, [](const auto& line) { return has_shortest_numbers(line, ' '); });
    }
    if (name == "distribution.svg") return has_figure_form(text);
    return text.starts_with("time,") && rows == 51 &&
           all_lines(text, 1, [](const auto& line) { return has_shortest_numbers(line, ','); });
  });
}

}  // namespace ratebound
