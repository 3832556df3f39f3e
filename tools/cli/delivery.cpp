#include "tools/cli/delivery.h"

#include <fmt/core.h>

#include "engine/system/join_text.h"

namespace ratebound {
namespace {

// An earlier run's checkpoint goes with its solutions.
std::vector<std::string> write_without_checkpoint(const Findings& findings, Destination& destination) {
  std::vector<std::string> names = findings.write(destination);
  if (!destination.solves_nothing()) destination.checkpoint().truncate(0);
  return names;
}

}  // namespace

Delivery::Delivery(const Invocation& invocation, Console& console, std::vector<InputFile> inputs,
                   LayoutAt layout_at, const std::filesystem::path& usual)
    : invocation_(invocation),
      console_(console),
      inputs_(std::move(inputs)),
      layout_at_(std::move(layout_at)) {
  if (invocation.out.empty() && invocation.resume && invocation.keep)
    throw InputError("--resume needs the --out of the earlier job");
  if (invocation.out.empty() && (usual.empty() || invocation.keep)) return;
  destination_.emplace(
      layout_at_(invocation.out.empty() ? usual : invocation.out), inputs_,
      [&console](const std::string& text) { console.notice(text, Notice::About::kAttempt); });
}

void Delivery::add_checkpoint(StudyOptions& options, CheckpointOptions checkpoint) {
  if (destination_)
    options.executor =
        checkpoint_.emplace(destination_->checkpoint(), std::move(checkpoint)).around(options.executor);
}

void Delivery::deliver(Findings findings) {
  std::string written;
  if (destination_) {
    const std::vector<std::string> names =
        checkpoint_ ? findings.write(*destination_) : write_without_checkpoint(findings, *destination_);
    written = destination_->only_name()
                  ? fmt::format("Wrote {}\n", invocation_.out.string())
                  : fmt::format("Wrote {} to {}\n", join_text(names, ", "), destination_->folder().string());
  }
  if (!invocation_.keep)
    return console_.result(invocation_.json ? findings.json() : findings.text() + written);
  findings.layout_at = layout_at_;
  findings.inputs = inputs_;
  invocation_.keep(std::move(findings));
}

std::vector<std::string> save_findings(const Findings& findings, const std::filesystem::path& path) {
  Destination destination(findings.layout_at(path), findings.inputs, {});
  return write_without_checkpoint(findings, destination);
}

}  // namespace ratebound
