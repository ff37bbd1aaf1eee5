#include "classes/clustering.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace weft {
namespace {

constexpr size_t kTabulatedCounts = 1 << 15;

// Estimates err in proportion to a word's count, so a frequent word has more classes checked.
int ShortlistSize(int32_t count) { return count < 10 ? 1 : count < 200 ? 2 : 4; }

}  // namespace

Clustering::Clustering(const Corpus& corpus, std::vector<ClassId> classes, size_t class_count,
                       std::vector<SpellingGroups> spellings)
    : following_(Neighbours::Following(corpus)),
      preceding_(following_.Reversed()),
      spellings_(std::move(spellings)),
      class_count_(class_count),
      stride_((class_count + kGainRowPadding - 1) / kGainRowPadding * kGainRowPadding),
      classes_(std::move(classes)),
      by_first_(class_count * stride_),
      by_second_(class_count * stride_),
      tokens_(stride_),
      sizes_(stride_),
      n_log_n_(kTabulatedCounts) {
  for (size_t n = 1; n < n_log_n_.size(); ++n) {
    n_log_n_[n] = static_cast<double>(n) * std::log(static_cast<double>(n));
  }
  for (WordId word = 0; word < classes_.size(); ++word) {
    ++sizes_[classes_[word]];
    for (const Neighbours::Entry& next : following_[word]) {
      AddBigrams(classes_[word], classes_[next.word], next.count);
      tokens_[classes_[word]] += next.count;
    }
  }
  for (size_t i = 0; i < spellings_.size(); ++i) {
    const std::vector<uint32_t>& groups = spellings_[i].group_of;
    group_sizes_.emplace_back((*std::max_element(groups.begin(), groups.end()) + 1) * stride_);
    for (WordId word = kFirstWord; word < classes_.size(); ++word) {
      ++group_sizes_[i][GroupRow(i, word) + classes_[word]];
    }
  }
}

void Clustering::GatherSide(WordId word, const Neighbours& neighbours, Context::Side& side) const {
  side.counts.resize(class_count_);
  for (const ClassId id : side.seen) side.counts[id] = 0;
  side.seen.clear();
  for (const Neighbours::Entry& entry : neighbours[word]) {
    if (entry.word == word) continue;
    const ClassId id = classes_[entry.word];
    if (side.counts[id] == 0) side.seen.push_back(id);
    side.counts[id] += entry.count;
  }
}

void Clustering::Gather(WordId word, Context& context) const {
  context.word_ = word;
  context.count_ = 0;
  context.repeats_ = 0;
  for (const Neighbours::Entry& entry : following_[word]) {
    context.count_ += entry.count;
    if (entry.word == word) context.repeats_ = entry.count;
  }
  GatherSide(word, preceding_, context.before_);
  GatherSide(word, following_, context.after_);
}

ClassId Clustering::BestClass(Context& context) const {
  const ClassId own = classes_[context.word_];
  if (sizes_[own] == 1) return own;

  std::vector<GainTerm>& terms = context.terms_;
  terms.clear();
  for (const ClassId id : context.before_.seen) {
    terms.push_back({&by_first_[id * stride_], static_cast<float>(context.before_.counts[id]), 1});
  }
  for (const ClassId id : context.after_.seen) {
    terms.push_back({&by_second_[id * stride_], static_cast<float>(context.after_.counts[id]), 1});
  }
  if (context.count_ > context.repeats_) {
    terms.push_back({tokens_.data(), static_cast<float>(context.count_ - context.repeats_), -2});
  }
  for (size_t i = 0; i < spellings_.size(); ++i) {
    terms.push_back({&group_sizes_[i][GroupRow(i, context.word_)], 1,
                     static_cast<float>(spellings_[i].weight)});
  }
  std::vector<float>& estimates = context.estimates_;
  estimates.resize(stride_);
  EstimateGains(terms, absl::MakeSpan(estimates));

  ClassId best = own;
  double best_gain = Gain(context, own);
  ClassId checked = own;
  for (int left = ShortlistSize(context.count_); left > 0; --left) {
    estimates[checked] = std::numeric_limits<float>::lowest();
    checked = std::max_element(estimates.data() + kFirstClass, estimates.data() + class_count_) -
              estimates.data();
    const double gain = Gain(context, checked);
    if (gain > best_gain) {
      best = checked;
      best_gain = gain;
    }
  }
  return best;
}

double Clustering::Growth(int32_t count, int32_t added) const {
  const auto n_log_n = [&](int32_t n) {
    return static_cast<size_t>(n) < kTabulatedCounts ? n_log_n_[n] : n * std::log(n);
  };
  return n_log_n(count + added) - n_log_n(count);
}

double Clustering::Gain(const Context& context, ClassId id) const {
  const ClassId own = classes_[context.word_];
  const int32_t home = id == own ? 1 : 0;
  const std::vector<int32_t>& before = context.before_.counts;
  const std::vector<int32_t>& after = context.after_.counts;
  const int32_t* into = &by_second_[id * stride_];
  const int32_t* from = &by_first_[id * stride_];

  // The counts still hold the word, in the row and the column of its own class.
  const int32_t within = before[id] + after[id] + context.repeats_;
  double gain = Growth(from[id] - home * within, within);
  for (const ClassId other : context.before_.seen) {
    if (other == id) continue;
    const int32_t held = other == own ? after[id] : home * before[other];
    gain += Growth(into[other] - held, before[other]);
  }
  for (const ClassId other : context.after_.seen) {
    if (other == id) continue;
    const int32_t held = other == own ? before[id] : home * after[other];
    gain += Growth(from[other] - held, after[other]);
  }
  gain -= 2 * Growth(tokens_[id] - home * context.count_, context.count_);
  for (size_t i = 0; i < spellings_.size(); ++i) {
    const int32_t alike = group_sizes_[i][GroupRow(i, context.word_) + id];
    gain += spellings_[i].weight * Growth(alike - home, 1);
  }
  return gain;
}

double Clustering::Improvement(const Context& context, ClassId id) const {
  return Gain(context, id) - Gain(context, classes_[context.word_]);
}

void Clustering::AddBigrams(ClassId first, ClassId second, int32_t count) {
  by_first_[first * stride_ + second] += count;
  by_second_[second * stride_ + first] += count;
}

void Clustering::Count(const Context& context, ClassId id, int sign) {
  for (const ClassId other : context.before_.seen) {
    AddBigrams(other, id, sign * context.before_.counts[other]);
  }
  for (const ClassId other : context.after_.seen) {
    AddBigrams(id, other, sign * context.after_.counts[other]);
  }
  AddBigrams(id, id, sign * context.repeats_);
  tokens_[id] += sign * context.count_;
  sizes_[id] += sign;
  for (size_t i = 0; i < spellings_.size(); ++i) {
    group_sizes_[i][GroupRow(i, context.word_) + id] += sign;
  }
}

void Clustering::Move(const Context& context, ClassId id) {
  Count(context, classes_[context.word_], -1);
  Count(context, id, 1);
  classes_[context.word_] = id;
}

}  // namespace weft
