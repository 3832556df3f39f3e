#include "tools/store/shards.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <sstream>

#include "tools/store/checkpoint.h"
#include "tools/store/checksum.h"

namespace ratebound {
namespace {

namespace fs = std::filesystem;

struct Piece {
  Input input;
  std::string name;
  SolutionFile file;
  std::string job;  // All that the pieces of one job have in common.
  Shard shard;
};

Piece read_piece(const Input& input) {
  const fs::path& path = input.path();
  std::error_code unreadable;
  if (path.extension() == kCheckpointSuffix ||
      (!fs::exists(path, unreadable) && fs::exists(path.string() + kCheckpointSuffix, unreadable))) {
    throw InputError(
        fmt::format("{}: this shard is unfinished, or this is its checkpoint; finish it with solve --resume",
                    path.string()));
  }
  Piece piece{input, input.name(), read_solution_file(input)};
  std::map<std::string, std::string> facts = piece.file.metadata;
  if (facts.contains("fingerprint")) {
    char slash = 0;
    if (!(std::istringstream(facts["shard"]) >> piece.shard.index >> slash >> piece.shard.count) ||
        piece.shard.index >= piece.shard.count) {
      throw InputError(
          fmt::format("{}: expected a line '# shard: I/N', but found '{}'", piece.name, facts["shard"]));
    }
    // A copy that was cut off in its last number would otherwise pass for complete.
    if (piece.shard.count > 1 && (facts["rows"] != std::to_string(piece.file.solutions.samples()) ||
                                  input.read(input.open(SIZE_MAX) - 1) != "\n")) {
      throw InputError(fmt::format("{}: shard {} is unfinished or cut off: it should have {} whole rows",
                                   piece.name, facts["shard"], facts["rows"]));
    }
    piece.job = fmt::format("seed {}, n = {}, {} shards, format {}, fingerprint {}, ", facts["seed"],
                            facts["n"], piece.shard.count, facts["format"], facts["fingerprint"]);
  }
  piece.job += "columns " + checksum(fmt::format("{}\n\n{}", fmt::join(piece.file.measures, "\n"),
                                                 fmt::join(piece.file.parameters.names, "\n")));
  return piece;
}

// The odd one out is named, wherever it stands.
void require_one_job(std::span<const Piece> pieces) {
  std::map<std::string, std::size_t> votes;
  for (const Piece& piece : pieces) ++votes[piece.job];
  const Piece& usual =
      *std::ranges::max_element(pieces, {}, [&](const Piece& piece) { return votes[piece.job]; });
  for (const Piece& piece : pieces) {
    if (piece.job == usual.job) continue;
    throw InputError(fmt::format(
        "{} is foreign: it belongs to another job (model, seed, n or measures) than {}\n  {}\n  {}",
        piece.name, usual.name, piece.job, usual.job));
  }
}

void require_each_once(std::span<const Piece> pieces) {
  const bool are_shards = pieces[0].file.metadata.contains("fingerprint");
  std::map<std::string, const Piece*> seen;
  for (const Piece& piece : pieces) {
    const auto [first, is_new] = seen.emplace(are_shards          ? std::to_string(piece.shard.index)
                                              : pieces.size() > 1 ? file_checksum(piece.input)
                                                                  : "",
                                              &piece);
    if (is_new) continue;
    throw InputError(
        fmt::format("{} is repeated: {} and {}",
                    are_shards ? fmt::format("shard {}/{}", piece.shard.index, piece.shard.count) : "a table",
                    first->second->name, piece.name));
  }
  const std::size_t count = pieces[0].shard.count;
  std::vector<std::string> missing;
  for (std::size_t index = 0; are_shards && index < count && missing.size() < 10; ++index) {
    if (!seen.contains(std::to_string(index))) missing.push_back(fmt::format("{}/{}", index, count));
  }
  if (missing.empty()) return;
  throw InputError(fmt::format("missing or unfinished: shard {}{}; a guarantee needs all {}",
                               fmt::join(missing, ", "),
                               count - pieces.size() > missing.size() ? ", ..." : "", count));
}

SolutionFile joined(std::span<const Piece> pieces) {
  const SolutionFile& first = pieces[0].file;
  const bool are_shards = first.metadata.contains("fingerprint");
  struct Row {
    std::uint64_t sample;
    const SolutionFile* file;
    std::size_t position;
  };
  std::vector<Row> rows;
  for (const Piece& piece : pieces) {
    for (std::size_t i = 0; i < piece.file.solutions.samples(); ++i) {
      rows.push_back(
          {are_shards && !piece.file.indices.empty() ? piece.file.indices[i] : rows.size(), &piece.file, i});
    }
  }
  std::ranges::stable_sort(rows, {}, &Row::sample);
  SolutionFile whole{first.metadata,
                     {},
                     {first.parameters.names, rows.size()},
                     first.measures,
                     SolutionTable(rows.size(), first.measures.size()),
                     first.has_interval_columns};
  for (const Piece& piece : pieces.subspan(1)) {
    if (piece.file.metadata.contains("estimated"))
      whole.metadata["estimated"] += ' ' + piece.file.metadata.at("estimated");
  }
  for (const auto& [sample, file, position] : rows) {
    whole.solutions.set(whole.indices.size(), file->solutions.lower(position),
                        file->solutions.upper(position));
    whole.indices.push_back(sample);
    const std::span<const double> values = file->parameters.row(position);
    whole.parameters.values.insert(whole.parameters.values.end(), values.begin(), values.end());
  }
  return whole;
}

// What one process would have found. A shard without errors would not have asked for the reference.
Resolution joined_resolution(std::span<const Piece> pieces, const SolutionTable& solutions) {
  Resolution whole;
  bool all_have_errors = true;
  for (const Piece& piece : pieces) {
    const Resolution part = read_resolution(piece.file, piece.name);
    all_have_errors = all_have_errors && !part.measures.empty();
    if (whole.measures.empty()) whole = part;
    for (std::size_t r = 0; r < part.measures.size(); ++r)
      whole.measures[r].errors.cover(part.measures[r].errors);
    if (whole.reference.empty()) whole.reference = part.reference;
    if (part.reference_row) whole.reference_row = 0;
  }
  if (!all_have_errors || !needs_reference(solutions, whole)) whole.reference.clear();
  return whole;
}

}  // namespace

MergedSolutions merge_solutions(std::span<const Input> tables, const Notify& receiver) {
  std::vector<Piece> pieces;
  for (const Input& table : tables) pieces.push_back(read_piece(table));
  for (const Piece& piece : pieces) {
    for (const std::string& notice : piece.file.notices) notify(receiver, notice);
    if (const auto line = piece.file.metadata.find("dependence");
        line != piece.file.metadata.end() && !piece.file.metadata.contains("thin"))
      notify(receiver, line->second);
  }
  require_one_job(pieces);
  require_each_once(pieces);
  if (pieces.size() == 1) return {as_solved_samples(std::move(pieces[0].file), pieces[0].name)};
  MergedSolutions merged{as_solved_samples(joined(pieces), "the merged shards")};
  merged.samples.resolution = joined_resolution(pieces, merged.samples.solutions);
  merged.samples.set_simulation(merged.samples.simulation);
  if (std::map<std::string, std::string>& facts = pieces[0].file.metadata; facts.contains("fingerprint")) {
    merged.job = {std::strtoull(facts["seed"].c_str(), nullptr, 10), facts["fingerprint"],
                  merged.samples.indices.size()};
  }
  return merged;
}

}  // namespace ratebound
