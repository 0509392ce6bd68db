#include "fuzz/harness/step_mutator.h"

#include <algorithm>

#include <utility>
#include "fuzz/support/text_file.h"
#include "props/rules/text.h"

namespace quicvet::fuzz {
namespace {

constexpr unsigned kTwin = 8;

Buffer::iterator at(Buffer& input, std::size_t offset) {
  return input.begin() + static_cast<std::ptrdiff_t>(offset);
}

}  // namespace

std::vector<Buffer> words_of(std::string_view dictionary) {
  std::vector<Buffer> words;
  for (std::string_view line : lines_of(dictionary)) {
    if (line.starts_with('#') || line.find('"') == std::string_view::npos) continue;
    line = line.substr(0, line.rfind('"')).substr(line.find('"') + 1);
    for (Buffer& word = words.emplace_back(); !line.empty();) {
      const bool is_hex = line.starts_with("\\x");
      if (line.starts_with('\\')) line.remove_prefix(is_hex ? 2 : 1);
      word.push_back(is_hex ? from_hex(line.substr(0, 2)).value().at(0)
                            : static_cast<std::uint8_t>(line.at(0)));
      line.remove_prefix(is_hex ? 2 : 1);
    }
  }
  return words;
}

StepMutator::StepMutator(InputLayout layout, ByteMutator engines_own, std::size_t later_rows)
    : kinds_(std::move(layout.kinds)),
      free_size_(layout.free_size),
      words_(std::move(layout.words)),
      engines_own_(engines_own),
      later_rows_(later_rows) {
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
  take_free_bytes();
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
  given_ = input_;
  if (!change_free_bytes()) {
    for (std::size_t count = 1 + below(3); count > 0; --count) change(input_);
  }
  latest_[given_[0]].swap(given_);
  if (!free_.empty()) input_[0] = static_cast<std::uint8_t>(input_[0] + kTwin);
  input_.insert(at(input_, 1), free_.begin(), free_.end());
  input_[0] = static_cast<std::uint8_t>(input_[0] + 16 * row);
  size = std::min(input_.size(), max_size);
  std::copy_n(input_.begin(), size, data);
  return size;
}

void StepMutator::take_free_bytes() {
  free_.clear();
  if (free_size_ == 0 || input_[0] / kTwin != 1) return;
  input_[0] = static_cast<std::uint8_t>(input_[0] - kTwin);
  input_.resize(std::max(input_.size(), 1 + free_size_));
  free_.assign(at(input_, 1), at(input_, 1 + free_size_));
  input_.erase(at(input_, 1), at(input_, 1 + free_size_));
}

// Whether it did. Any input gets them now and then, since they seldom bring new coverage.
bool StepMutator::change_free_bytes() {
  constexpr std::size_t kField = 4;
  if (free_size_ == 0 || below(4) != 0) return false;
  free_.resize(free_size_);
  // The first fields count for most.
  std::uint8_t* const field = &free_[kField * below(1 + below(free_size_ / kField))];
  if (const std::size_t way = below(4); way == 0 && !words_.empty()) {
    const Buffer& word = words_[below(words_.size())];
    std::copy_n(word.begin(), std::min(word.size(), kField), field);
  } else if (way <= 2 && engines_own_ != nullptr) {
    engines_own_(field, kField, kField);
  } else {
    std::generate_n(field, kField, [this] { return static_cast<std::uint8_t>(random_() >> 8); });
  }
  return true;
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

// A word that is no whole steps of this kind is filled out.
void StepMutator::insert_word(Buffer& input) {
  const auto [head, step, is_slow] = kinds_[input[0]];
  Buffer word = words_[below(words_.size())];
  word.resize((word.size() + step - 1) / step * step);
  input.insert(at(input, head + step * below((input.size() - head) / step + 1)), word.begin(),
               word.end());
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
  } else if (way == 6 && kinds_[input[0]].step_size != 0 && !words_.empty()) {
    insert_word(input);
  } else {
    change_field(input[1 + below(input.size() - 1)]);
  }
}

}  // namespace quicvet::fuzz
