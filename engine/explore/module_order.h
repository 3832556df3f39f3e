// Keeps alike modules in ascending order of their variables, so that one state stands for all
// its permutations.
#pragma once

#include "engine/explore/state_layout.h"
#include "engine/model/alike_modules.h"

namespace ratebound {

class ModuleOrder {
 public:
  // The layout must outlive it. It leaves out modules whose variables do not fit into a word.
  ModuleOrder(const StateLayout& layout, std::vector<AlikeModules> classes);

  [[nodiscard]] std::size_t modules() const;

  // Of any number of states, one after another.
  void sort(std::span<Word> states);

 private:
  void sort_class(const AlikeModules& alike, std::span<Word> state);

  const StateLayout& layout_;
  std::vector<AlikeModules> classes_;
  std::vector<Word> keys_;  // Scratch.
};

}  // namespace ratebound
