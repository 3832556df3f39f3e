// The tables among the result files. Numbers have the fewest digits that read back exactly.
#pragma once

#include <string>

#include "engine/study/cut_set_study.h"
#include "engine/study/importance_study.h"
#include "engine/study/sensitivity.h"

namespace ratebound {

// A row for each region: rho, complexity, eta at each beta, and each measure's two faces.
[[nodiscard]] std::string regions_csv(const Study& study);

// The same in long form, for plotting: a row for each region and measure.
[[nodiscard]] std::string bands_csv(const Study& study);

// Of a forecast: a row for each measure and value.
[[nodiscard]] std::string value_distribution_csv(const SolvedSamples& samples);

// A row for each measure and parameter.
[[nodiscard]] std::string indices_csv(const Sensitivity& sensitivity);

// A row for each event and measure of importance.
[[nodiscard]] std::string importance_csv(const ImportanceStudy& study);

// A row for each listed set.
[[nodiscard]] std::string cut_sets_csv(const CutSetStudy& study);

// A column for each parameter, as --samples takes it.
[[nodiscard]] std::string draws_csv(const SampleTable& draws);

}  // namespace ratebound
