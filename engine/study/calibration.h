// A study with a wanted eta, the probability that a fresh sample lies in the region. Pilots are separate
// samples that fix the centre and the proportions of one box. The counted samples then decide only its size,
// which makes it a distribution-free tolerance region. lp/calibrated_box.h has the method.
#pragma once

#include "engine/study/study.h"

namespace ratebound {

// Throws InputError for an eta or a side that does not go with the other options.
void validate_calibration(const StudyOptions& options);

// How many of the samples the box may leave out. Throws InputError, which says how many it takes, if even one
// that holds them all is not enough.
[[nodiscard]] std::size_t samples_outside(std::size_t samples, const GuaranteeOptions& options,
                                          std::size_t looks);

// The pilots that go with this many samples of this many measures that are numbers.
[[nodiscard]] std::size_t calibration_pilots(std::size_t samples, std::size_t measures,
                                             const GuaranteeOptions& options, std::size_t looks);

// For a table that came without pilots: moves rows to study.pilots. Throws InputError.
void set_pilots_aside(Study& study, const StudyOptions& options);

[[nodiscard]] Guarantee calibrated_guarantee(const SolvedSamples& pilots, const SolvedSamples& samples,
                                             const StudyOptions& options);

}  // namespace ratebound
