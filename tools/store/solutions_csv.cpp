#include "tools/store/solutions_csv.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <iterator>
#include <map>
#include <numeric>
#include <set>
#include <sstream>

#include "engine/study/threads.h"
#include "parsers/tables/csv_text.h"
#include "tools/store/checksum.h"

namespace ratebound {
namespace {

constexpr std::string_view kSolutionsFormat = "1";
constexpr std::size_t kLongestCell = sizeof "-1.7976931348623157e+308";  // With its comma.
// Printing a number takes several times as long as writing it, so threads print about 1 MB in blocks.
constexpr std::size_t kBlockCells = 6000, kBlocksAtOnce = 8;

std::string_view word_of(Trend trend) {
  return trend == Trend::kNonDecreasing ? "rising" : trend == Trend::kNonIncreasing ? "falling" : "any";
}

// Ties the line of horizons to the columns, which a user may since have moved or deleted.
std::string measures_checksum(const std::vector<std::string>& measures) {
  return checksum(fmt::to_string(fmt::join(measures, "\n")));
}

// A word for each measure: "curve/time/trend/P" (or R for a reward), or "-". A curve over a
// constant adds "/name".
std::string encode_horizons(const std::vector<std::optional<Horizon>>& horizons) {
  std::map<std::string, std::size_t> curves;
  std::string text;
  for (const std::optional<Horizon>& horizon : horizons) {
    text += !horizon
                ? " -"
                : fmt::format(" {}/{}/{}/{}", curves.try_emplace(horizon->curve, curves.size()).first->second,
                              horizon->time, word_of(horizon->trend), horizon->is_probability ? 'P' : 'R');
    if (horizon && !horizon->axis.empty()) text += '/' + horizon->axis;
  }
  return text;
}

std::optional<Horizon> decode_horizon(std::string word) {
  std::ranges::replace(word, '/', ' ');
  std::istringstream fields(word);
  Horizon horizon;
  std::string trend;
  std::string kind;
  if (!(fields >> horizon.curve >> horizon.time >> trend >> kind)) return std::nullopt;
  for (const Trend known : {Trend::kNonDecreasing, Trend::kNonIncreasing}) {
    if (trend == word_of(known)) horizon.trend = known;
  }
  horizon.is_probability = kind == "P";
  fields >> horizon.axis;
  return horizon;
}

std::string metadata(const SolutionFile& file, const std::string& key) {
  const auto entry = file.metadata.find(key);
  return entry == file.metadata.end() ? "" : entry->second;
}

std::vector<std::optional<Horizon>> read_horizons(const SolutionFile& file) {
  std::vector<std::optional<Horizon>> horizons;
  if (metadata(file, "measures") == measures_checksum(file.measures)) {
    std::istringstream words(metadata(file, "horizons"));
    for (std::string word; words >> word;) horizons.push_back(decode_horizon(word));
  }
  horizons.resize(file.measures.size());
  return horizons;
}

// For each variant a word "instants/changes", whose times have underscores between them, which no spreadsheet
// takes for a separator.
std::string marks_line(std::span<const ScheduleMarks> marks) {
  std::string text;
  for (const auto& [instants, changes] : marks)
    text += fmt::format(" {}/{}", fmt::join(instants, "_"), fmt::join(changes, "_"));
  return text.empty() ? "" : "# schedule:" + text + '\n';
}

std::vector<ScheduleMarks> read_schedule_marks(const SolutionFile& file) {
  std::vector<ScheduleMarks> marks;
  std::istringstream words(
      metadata(file, "measures") == measures_checksum(file.measures) ? metadata(file, "schedule") : "");
  const auto times_in = [](std::string list) {
    std::ranges::replace(list, '_', ' ');
    std::istringstream times(list);
    return std::vector<double>(std::istream_iterator<double>(times), {});
  };
  for (std::string word; words >> word;)
    marks.push_back({times_in(word.substr(0, word.find('/'))), times_in(word.substr(word.find('/') + 1))});
  return marks;
}

std::vector<double> read_scales(const SolutionFile& file) {
  std::istringstream words(metadata(file, "scales"));
  const std::vector<double> scales{std::istream_iterator<double>(words), {}};
  const bool fits =
      metadata(file, "measures") == measures_checksum(file.measures) && scales.size() == file.measures.size();
  return fits ? scales : std::vector<double>();
}

// Each line has a word for each measure. The label's checksum finds the column, wherever it has moved.
std::string resolution_lines(const SolvedSamples& samples) {
  const Resolution& resolution = samples.resolution;
  if (resolution.measures.empty()) return "";
  std::string text = fmt::format("# accuracy: {} {}\n# errors:", resolution.epsilon, resolution.floor);
  for (std::size_t r = 0; r < samples.measures.size(); ++r) {
    const auto& [on_grid, domain, errors] = resolution.measures[r];
    text += fmt::format(" {}/{}/{}/{}/{}/{}/{:d}", checksum(samples.measures[r]), errors.relative,
                        errors.absolute, errors.largest, domain.first, domain.last, on_grid);
  }
  if (!resolution.reference.empty()) text += "\n# pilot:";
  for (std::size_t r = 0; r < resolution.reference.size(); ++r) {
    const auto& [around_zero, around_one, around_value] = resolution.reference[r];
    text += fmt::format(" {}/{}/{}", checksum(samples.measures[r]), around_zero, around_one);
    if (around_value) text += fmt::format("/{}/{}", around_value->first, around_value->last);
  }
  return text + (resolution.reference_row ? "\n# pilot-sample: 0\n" : "\n");
}

// Whatever is no number becomes NaN.
std::vector<double> numbers_in(std::istream& text, char separator) {
  std::vector<double> numbers;
  for (std::string word; std::getline(text, word, separator);) {
    double number = NAN;
    const char* const end = word.data() + word.size();
    numbers.push_back(std::from_chars(word.data(), end, number).ptr == end ? number : NAN);
  }
  return numbers;
}

std::map<std::string, std::vector<double>> numbers_by_label(const std::string& line) {
  std::map<std::string, std::vector<double>> numbers;
  std::istringstream words(line);
  for (std::string word, label; words >> word;) {
    std::istringstream fields(word);
    std::getline(fields, label, '/');
    numbers[label] = numbers_in(fields, '/');
  }
  return numbers;
}

// The checksum of each column's label as it was written. A column with an unknown label was renamed if the
// one that stood in its place is gone.
std::vector<std::string> labels_as_written(const SolutionFile& file) {
  std::vector<std::string> now, then;
  now.reserve(file.measures.size());
  for (const std::string& measure : file.measures) now.push_back(checksum(measure));
  std::istringstream words(metadata(file, "errors"));
  for (std::string word; words >> word;) then.push_back(word.substr(0, word.find('/')));
  const std::set<std::string> present(now.begin(), now.end()), written(then.begin(), then.end());
  for (std::size_t r = 0; r < std::min(now.size(), then.size()); ++r) {
    if (!written.contains(now[r]) && !present.contains(then[r])) now[r] = then[r];
  }
  return now;
}

// Empty if no measure is marked.
std::string line_of_marked(const char* key, const std::vector<bool>& marks, const SolvedSamples& samples) {
  std::string words;
  for (std::size_t r = 0; r < marks.size(); ++r) words += marks[r] ? ' ' + checksum(samples.measures[r]) : "";
  return words.empty() ? "" : fmt::format("# {}:{}\n", key, words);
}

std::vector<bool> read_marks(const SolutionFile& file, const char* key) {
  std::istringstream words(metadata(file, key));
  const std::set<std::string> listed{std::istream_iterator<std::string>(words), {}};
  std::vector<bool> marks;
  for (const std::string& label : labels_as_written(file)) marks.push_back(listed.contains(label));
  return marks;
}

// The lines that the answers need. Without them, a table has neither requirements nor variants.
std::string answer_lines(const SolvedSamples& samples) {
  std::string text = line_of_marked("requirements", samples.booleans, samples) +
                     line_of_marked("estimated", samples.estimated, samples);
  if (samples.looks > 1) text += fmt::format("# looks: {}\n", samples.looks);
  if (samples.simulation.paths > 0)
    text += samples.simulation.is_forecast ? "# forecast: 1\n"
                                           : fmt::format("# paths: {}\n", samples.simulation.paths);
  if (samples.variants.empty()) return text;
  // Each name as its place in a label, so that no user's text gets into a comment.
  text += "# variants:";
  for (std::size_t v = 0; v < samples.variants.size(); ++v)
    text += fmt::format(" {}/{}", samples.measures[v].rfind(samples.variants[v]), samples.variants[v].size());
  return text + '\n';
}

std::vector<bool> read_booleans(const SolutionFile& file) {
  std::vector<bool> booleans = read_marks(file, "requirements");
  for (std::size_t r = 0; r < booleans.size(); ++r) {
    for (std::size_t i = 0; booleans[r] && i < file.solutions.samples(); ++i) {
      for (const double value : {file.solutions.lower(i)[r], file.solutions.upper(i)[r]})
        booleans[r] = booleans[r] && (value == 0 || value == 1);
    }
  }
  return booleans;
}

std::vector<std::string> read_variants(const SolutionFile& file) {
  std::istringstream words(
      metadata(file, "measures") == measures_checksum(file.measures) ? metadata(file, "variants") : "");
  std::vector<std::string> names;
  char slash = 0;
  for (std::size_t start = 0, length = 0; words >> start >> slash >> length;) {
    if (names.size() == file.measures.size() || start > file.measures[names.size()].size()) return {};
    names.push_back(file.measures[names.size()].substr(start, length));
  }
  return !names.empty() && file.measures.size() % names.size() == 0 ? names : std::vector<std::string>();
}

// 1 if there is no such line.
std::size_t read_count(const SolutionFile& file, const char* key, const std::string& name) {
  if (!file.metadata.contains(key)) return 1;
  const std::string text = metadata(file, key);
  std::uint32_t count = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), count).ptr != text.data() + text.size() ||
      count == 0)
    throw InputError(fmt::format("{}: the line '# {}:' should hold a count, but has '{}'", name, key, text));
  return count;
}

// A guarantee over whichever rows happen to be left would be false.
void require_whole_job(const SolutionFile& file, const std::string& name) {
  if (metadata(file, "format") != kSolutionsFormat) {
    throw InputError(fmt::format("{}: has format '{}', but this version reads format {}", name,
                                 metadata(file, "format"), kSolutionsFormat));
  }
  if (metadata(file, "n") != std::to_string(file.solutions.samples())) {
    throw InputError(
        fmt::format("{}: has {} samples, but its job has n = {}; a guarantee needs exactly those", name,
                    file.solutions.samples(), metadata(file, "n")));
  }
  std::vector<std::uint64_t> sorted = file.indices;
  std::ranges::sort(sorted);
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    if (sorted[i] == i) continue;
    throw InputError(sorted[i] < i ? fmt::format("{}: sample {} is repeated", name, sorted[i])
                                   : fmt::format("{}: sample {} is missing", name, i));
  }
}

std::string solutions_head(const SolvedSamples& samples, const JobIdentity& job) {
  std::string text = identity_lines(job) + fmt::format("# measures: {}\n# horizons:{}\n",
                                                       measures_checksum(samples.measures),
                                                       encode_horizons(samples.horizons));
  if (job.shard.count > 1) text += fmt::format("# rows: {}\n", samples.solutions.samples());
  if (!samples.scales.empty()) {
    text += "# scales:";
    for (const double scale : samples.scales) text += fmt::format(" {}", scale);
    text += '\n';
  }
  text += resolution_lines(samples) + answer_lines(samples) + marks_line(samples.marks);
  if (!samples.give_guarantees()) text += fmt::format("# dependence: {}\n", samples.dependence.evidence);
  if (samples.dependence.thin > 1) text += fmt::format("# thin: {}\n", samples.dependence.thin);
  text += csv_header({ColumnRole::kSample});
  for (const std::string& name : samples.parameters.names)
    text += ',' + csv_header({ColumnRole::kParameter, name});
  for (const std::string& name : samples.measures) {
    text += samples.as_intervals ? fmt::format(",{},{}", csv_header({ColumnRole::kLower, name}),
                                               csv_header({ColumnRole::kUpper, name}))
                                 : ',' + csv_header({ColumnRole::kMeasure, name});
  }
  return text + '\n';
}

std::string solution_rows(const SolvedSamples& samples, std::size_t begin, std::size_t end) {
  std::string text;
  const auto add = [&](auto number) {
    std::array<char, kLongestCell> cell;
    char* last = fmt::format_to(cell.data(), "{}", number);
    *last = ',';
    text.append(cell.data(), last + 1 - cell.data());
  };
  for (std::size_t row = begin; row < end; ++row) {
    add(samples.indices[row]);
    for (const double value : samples.parameters.row(row)) add(value);
    for (std::size_t r = 0; r < samples.measures.size(); ++r) {
      add(samples.solutions.lower(row)[r]);
      if (samples.as_intervals) add(samples.solutions.upper(row)[r]);
    }
    text.back() = '\n';
  }
  return text;
}

}  // namespace

std::string identity_lines(const JobIdentity& job) {
  return fmt::format("# format: {}\n# seed: {}\n# n: {}\n# shard: {}/{}\n# fingerprint: {}\n",
                     kSolutionsFormat, job.seed, job.samples, job.shard.index, job.shard.count,
                     job.fingerprint);
}

void write_solutions(const TextSink& write, const SolvedSamples& samples, const JobIdentity& job) {
  write(solutions_head(samples, job));
  const std::size_t rows = samples.indices.size(),
                    columns = 1 + samples.parameters.names.size() + samples.measures.size(),
                    block_rows = 1 + kBlockCells / columns;
  for (std::size_t first = 0; first < rows; first += kBlocksAtOnce * block_rows) {
    std::array<std::string, kBlocksAtOnce> blocks;
    for_each_in_parallel(blocks.size(), [&](std::size_t i) {
      blocks[i] =
          solution_rows(samples, first + i * block_rows, std::min(rows, first + (i + 1) * block_rows));
    });
    for (const std::string& block : blocks) write(block);
  }
}

Resolution read_resolution(const SolutionFile& file, const std::string& name) {
  const auto has = [&](const char* key) { return file.metadata.contains(key); };
  if (!has("measures") || (!has("accuracy") && !has("errors"))) return {};
  const auto require = [&](bool holds, const char* key) {
    if (holds) return;
    throw InputError(fmt::format(
        "{}: the line '# {}:' is damaged, or does not fit the values; write the table again with solve, or "
        "delete the lines '# accuracy:' and '# errors:' to take its values as exact",
        name, key));
  };
  std::istringstream accuracy_line(metadata(file, "accuracy"));
  const std::vector<double> accuracy = numbers_in(accuracy_line, ' ');
  require(accuracy.size() == 2 && accuracy[0] > 0 && accuracy[0] < 1 && accuracy[1] >= 0 &&
              accuracy[1] < HUGE_VAL,
          "accuracy");
  Resolution resolution{accuracy[0], accuracy[1]};
  const auto errors = numbers_by_label(metadata(file, "errors"));
  // The errors hold for any of the rows, but the reference belongs to the whole job.
  const auto reference = numbers_by_label(has("fingerprint") ? metadata(file, "pilot") : "");
  require(!errors.empty(), "errors");
  resolution.measures.resize(file.measures.size());
  resolution.reference.resize(reference.empty() ? 0 : file.measures.size());
  const std::vector<std::string> labels = labels_as_written(file);
  for (std::size_t r = 0; r < labels.size(); ++r) {
    const std::string& label = labels[r];
    if (!errors.contains(label)) continue;
    const std::vector<double>& e = errors.at(label);
    require(e.size() == 6 && e[0] >= 0 && e[0] <= 0.25 && e[1] >= 0 && e[2] >= e[1] && e[2] < HUGE_VAL &&
                e[3] < e[4] && (e[5] == 0 || e[5] == 1),
            "errors");
    resolution.measures[r] = {e[5] == 1, {e[3], e[4]}, {e[0], e[1], e[2]}};
    if (reference.empty()) continue;
    require(reference.contains(label), "pilot");
    const std::vector<double>& p = reference.at(label);
    require((p.size() == 2 || (p.size() == 4 && p[2] <= p[3])) && p[0] >= 0 && p[1] >= 0, "pilot");
    resolution.reference[r] = {p[0], p[1],
                               p.size() == 4 ? std::optional(GridCell{p[2], p[3]}) : std::nullopt};
  }
  require(lies_in_domains(file.solutions, resolution), "errors");
  if (has("fingerprint") && has("pilot-sample"))
    resolution.reference_row = std::ranges::min_element(file.indices) - file.indices.begin();
  return resolution;
}

SolvedSamples as_solved_samples(SolutionFile file, const std::string& name) {
  if (file.metadata.contains("fingerprint")) require_whole_job(file, name);
  if (file.solutions.samples() == 0) throw InputError(fmt::format("{}: has no samples", name));

  SolvedSamples samples{
      .horizons = read_horizons(file),
      .scales = read_scales(file),
      .resolution = read_resolution(file, name),
      .dependence = {metadata(file, "dependence"),
                     file.metadata.contains("dependence") ? read_count(file, "thin", name) : 1},
      .booleans = read_booleans(file),
      .estimated = read_marks(file, "estimated"),
      .variants = read_variants(file),
      .looks = read_count(file, "looks", name),
      .marks = read_schedule_marks(file)};
  if (const bool is_forecast = file.metadata.contains("forecast");
      is_forecast || file.metadata.contains("paths"))
    samples.set_simulation({read_count(file, "paths", name), is_forecast});
  if (file.indices.empty()) {
    file.indices.resize(file.solutions.samples());
    std::iota(file.indices.begin(), file.indices.end(), 0);
  }
  samples.measures = std::move(file.measures);
  samples.indices = std::move(file.indices);
  samples.parameters = std::move(file.parameters);
  samples.solutions = std::move(file.solutions);
  samples.as_intervals = file.has_interval_columns;
  return samples;
}

}  // namespace ratebound
