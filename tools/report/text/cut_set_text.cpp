#include "tools/report/text/cut_set_text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "tools/report/text/importance_text.h"
#include "tools/report/text/number_text.h"

namespace ratebound {
namespace {

constexpr std::size_t kNamedParts = 6;

std::string large_count_text(double count) {
  return count <= 0x1p53 ? count_text(static_cast<std::size_t>(count)) : fmt::format("about {:.6g}", count);
}

AnswerPart counts_part(const CutSetStudy& study) {
  const CutSetListing& listing = study.listing;
  AnswerPart part{"Counts"};
  if (listing.by_order.empty())
    return {"Counts", {{"There is no cut set: no failures can fail the top.", "lead"}}};
  if (listing.by_order[0] > 0)
    return {"Counts",
            {{"The only minimal cut set is empty: the top holds while nothing has failed.", "lead"}}};
  part.before.push_back({study.count() == 1
                             ? "There is 1 minimal cut set."
                             : fmt::format("There are {} minimal cut sets.", large_count_text(study.count())),
                         "lead"});
  part.table = {{"order", "cut sets"}};
  double beyond = 0;
  for (std::size_t order = 1; order < listing.by_order.size(); ++order) {
    if (part.table.size() > kShownRows) {
      beyond += listing.by_order[order];
    } else if (listing.by_order[order] > 0) {
      part.table.push_back({std::to_string(order), large_count_text(listing.by_order[order])});
    }
  }
  if (beyond > 0) part.table.push_back({"higher", large_count_text(beyond)});
  if (listing.has_negation)
    part.after.push_back(
        {"The tree has negations. A set names only what has failed, and fails the top while all other events "
         "work. Its probability leaves out that they do.",
         "note"});
  if (const std::span<const std::string> parts = listing.dynamic_parts; !parts.empty())
    part.after.push_back(
        {fmt::format(
             "Where the order of failures matters, a whole part of the tree stands in the sets like one "
             "event: {}{}.",
             fmt::join(parts.first(std::min(parts.size(), kNamedParts)), "; "),
             parts.size() > kNamedParts ? fmt::format("; and {} more", parts.size() - kNamedParts) : ""),
         "note"});
  return part;
}

std::string share_text(double share) { return fmt::format("{:.3g}%", 100 * share); }

}  // namespace

std::string cut_set_name(const RankedCutSet& set) {
  return set.events.empty() ? "(none)" : fmt::to_string(fmt::join(set.events, ", "));
}

std::vector<AnswerPart> cut_set_parts(const CutSetStudy& study, std::size_t rows) {
  const bool varies = study.samples > 1;
  AnswerPart part{"The likeliest",
                  {{measure_sentence(study.measure, study.top, study.samples)}},
                  {{"rank", "events", "probability", "share"}}};
  if (varies) part.table[0].emplace_back("share in 90%");
  for (const RankedCutSet& set : std::span(study.sets).first(std::min(study.sets.size(), rows))) {
    TextRow& row = part.table.emplace_back(
        TextRow{std::to_string(part.table.size()), abridge(cut_set_name(set), 4 * kEventNameLength),
                fmt::format("{:.4g}", set.probability.median), share_text(set.share.median)});
    if (varies) row.push_back(share_text(set.share.p5) + " to " + share_text(set.share.p95));
  }
  if (study.sets.empty()) {
    part.table.clear();
    if (study.count() > 0) part.after.push_back({"No cut set is within the given --order or --cutoff."});
  } else {
    part.after.push_back({fmt::format("{}{}{}A share is the set's probability over that of the top. Sets "
                                      "overlap, so shares may add up to over 100%.",
                                      study.sets.size() > rows
                                          ? fmt::format("These are the first {} of the {} in cutsets.csv. ",
                                                        count_text(rows), count_text(study.sets.size()))
                                          : "",
                                      study.listing.is_cut_short ? "A larger --list gives more. " : "",
                                      varies ? "Single numbers are medians. " : ""),
                          "note"});
  }
  return {counts_part(study), part};
}

}  // namespace ratebound
