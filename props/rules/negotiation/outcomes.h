// Internal: tells a fuzzer which outcomes of a model it has reached. Many share all their edges in
// the library, so an engine would keep no input for the rare ones.
#pragma once

#include <initializer_list>
#include <vector>

namespace quicvet::rules {

// Define one at namespace scope. With QUICVET_COUNT_OUTCOMES set, the program ends by printing how
// often it reached each.
class Outcomes {
 public:
  // An outcome has one name from each of the `traits`.
  Outcomes(const char* subject,
           std::initializer_list<std::initializer_list<const char*>> traits) noexcept;
  Outcomes(const Outcomes&) = delete;
  Outcomes& operator=(const Outcomes&) = delete;
  ~Outcomes();

  // The place of a name in each trait.
  void reach(std::initializer_list<unsigned> names) const;

 private:
  const char* subject_;
  std::vector<std::vector<const char*>> traits_;
  std::size_t first_;  // Among all outcomes of the program.
  std::size_t count_ = 1;
};

}  // namespace quicvet::rules
