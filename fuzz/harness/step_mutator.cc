#include "fuzz/harness/step_mutator.h"

#include <algorithm>
#include <utility>

namespace quicvet::fuzz {
namespace {

Buffer::iterator at(Buffer& input, std::size_t offset) {
  return input.begin() + static_cast<std::ptrdiff_t>(offset);
}

}  // namespace

StepMutator::StepMutator(std::vector<InputKind> kinds, std::size_t later_rows)
    : kinds_(std::move(kinds)), later_rows_(later_rows) {
  for (std::size_t kind = 0; kind < kinds_.size(); ++kind) {
    fill_out(latest_.emplace_back(1, static_cast<std::uint8_t>(kind)));
  }
}

std::size_t StepMutator::mutate(std::uint8_t* data, std::size_t size, std::size_t max_size,
                                unsigned seed) {
  random_.seed(seed);
  input_.assign(data, data + size);
  if (input_.empty()) input_.push_back(0);
  std::size_t row = input_[0] / 16U <= later_rows_ ? input_[0] / 16U : 0;
  input_[0] = static_cast<std::uint8_t>(input_[0] - 16 * row);
  if (later_rows_ > 0 && below(16) == 0) row = below(later_rows_ + 1);
  if (input_[0] >= kinds_.size() || below(64) == 0) {
    input_[0] = static_cast<std::uint8_t>(below(kinds_.size()));
  }
  fill_out(input_);
  const bool is_slow = kinds_[input_[0]].is_slow;
  if (is_slow && quick_inputs_ >= kQuickPerSlow) {
    quick_inputs_ = 0;
  } else {
    if (is_slow) input_ = latest_[quick_kind()];
    ++quick_inputs_;
  }

  // It is remembered as the engine gave it, so that changes do not pile up.
  const Buffer given = input_;
  for (std::size_t count = 1 + below(3); count > 0; --count) change(input_);
  latest_[given[0]] = given;
  input_[0] = static_cast<std::uint8_t>(input_[0] + 16 * row);
  size = std::min(input_.size(), max_size);
  std::copy_n(input_.begin(), size, data);
  return size;
}

std::uint8_t StepMutator::quick_kind() {
  std::size_t kind = below(kinds_.size());
  while (kinds_[kind].is_slow) kind = below(kinds_.size());
  return static_cast<std::uint8_t>(kind);
}

// Targets read bytes past the end as 0, so this keeps the meaning.
void StepMutator::fill_out(Buffer& input) const {
  const auto [head, step, is_slow] = kinds_[input[0]];
  const std::size_t rest = input.size() - std::min(head, input.size());
  input.resize(head + (step == 0 ? 0 : (rest + step - 1) / step * step));
}

// A byte holds several small fields, and in most of them 0 is the honest value.
void StepMutator::change_field(std::uint8_t& field) {
  const std::size_t width = std::size_t{1} << below(4);
  const std::size_t ones = (std::size_t{1} << width) - 1;
  const std::size_t shift = below(9 - width);
  const std::size_t held = (field >> shift) & ones;
  const std::size_t flips = held != 0 && below(3) == 0 ? held : 1 + below(ones);
  field ^= static_cast<std::uint8_t>(flips << shift);
}

void StepMutator::change_steps(Buffer& input) {
  const auto [head, step, is_slow] = kinds_[input[0]];
  const std::size_t steps = (input.size() - head) / step;
  const std::size_t gap = head + step * below(steps + 1);
  if (steps == 0 || below(3) == 0) {
    input.insert(at(input, gap), step, 0);
    input[gap] = static_cast<std::uint8_t>(below(32));
    change_field(input[gap + below(step)]);
    return;
  }
  const std::size_t start = head + step * below(steps);
  const Buffer taken(at(input, start), at(input, start + step));
  const std::size_t way = below(3);  // The step is removed, repeated or moved.
  if (way != 0) input.insert(at(input, gap), taken.begin(), taken.end());
  const std::size_t now = way != 0 && gap <= start ? start + step : start;
  if (way != 1) input.erase(at(input, now), at(input, now + step));
}

void StepMutator::change(Buffer& input) {
  const std::size_t way = below(16);
  if (way == 0) {
    Buffer& other = latest_[input[0]];
    const std::size_t cut = 1 + below(std::min(input.size(), other.size()));
    input.resize(cut);
    input.insert(input.end(), at(other, cut), other.end());
  } else if (way <= 5 && kinds_[input[0]].step_size != 0) {
    change_steps(input);
  } else {
    change_field(input[1 + below(input.size() - 1)]);
  }
}

}  // namespace quicvet::fuzz
