#include "text/restore/draft.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

namespace weft {
namespace {

Draft ConstraintWords(const Constraint& constraint) {
  std::vector<int> sources(constraint.end - constraint.begin);
  std::iota(sources.begin(), sources.end(), constraint.begin);
  Draft words;
  for (size_t i = 0; i < constraint.target.size(); ++i) {
    words.push_back({constraint.target[i].token, sources, &constraint, i, "", ""});
  }
  return words;
}

class ConstraintPlacer {
 public:
  ConstraintPlacer(Draft& draft, size_t source_size, absl::Span<const Constraint> constraints)
      : draft_(draft), constraints_(constraints), pinned_(source_size) {
    for (const Constraint& constraint : constraints) {
      std::fill(pinned_.begin() + constraint.begin, pinned_.begin() + constraint.end, true);
    }
  }

  void Run() {
    std::vector<const Constraint*> missing;
    for (const Constraint& constraint : constraints_) missing.push_back(&constraint);
    // Longer constraints choose first, since one may hold the words of another.
    std::stable_sort(missing.begin(), missing.end(), [](const Constraint* a, const Constraint* b) {
      return a->target.size() > b->target.size();
    });
    for (const bool linked : {true, false}) {
      missing.erase(
          std::remove_if(missing.begin(), missing.end(),
                         [&](const Constraint* constraint) { return Claim(*constraint, linked); }),
          missing.end());
    }
    for (const Constraint* constraint : missing) {
      if (!ClaimFromNeighbour(*constraint)) Insert(*constraint);
    }
    // Dropping one repetition may bring together the halves of another.
    while (DropRepetitions()) {
    }
    RestoreOrder();
  }

 private:
  static bool LinksInto(const DraftWord& word, const Constraint& constraint) {
    return IsLinkedTo(word, constraint.begin, constraint.end);
  }

  // Whether the word translates nothing but constraints, and so may be taken for one or dropped.
  bool IsSpare(const DraftWord& word) const {
    return word.token == kSpanToken || std::all_of(word.sources.begin(), word.sources.end(),
                                                   [&](int source) { return pinned_[source]; });
  }

  // The unclaimed words at `at` if they are those of `constraint`; else none.
  absl::Span<const DraftWord> Occurrence(const Constraint& constraint, size_t at) const {
    if (at + constraint.target.size() > draft_.size()) return {};
    for (size_t i = 0; i < constraint.target.size(); ++i) {
      if (draft_[at + i].constraint != nullptr ||
          !CanStandFor(draft_[at + i].token, constraint.target[i].token, constraint.inflection))
        return {};
    }
    return {&draft_[at], constraint.target.size()};
  }

  bool AllSpare(absl::Span<const DraftWord> words) const {
    return !words.empty() && std::all_of(words.begin(), words.end(),
                                         [&](const DraftWord& word) { return IsSpare(word); });
  }

  bool Claim(const Constraint& constraint, bool linked) {
    for (size_t at = 0; at < draft_.size(); ++at) {
      const absl::Span<const DraftWord> words = Occurrence(constraint, at);
      const auto links_into = [&](const DraftWord& word) { return LinksInto(word, constraint); };
      if (linked ? std::any_of(words.begin(), words.end(), links_into) : AllSpare(words)) {
        Take(constraint, at);
        return true;
      }
    }
    return false;
  }

  // A term may have no link because it is the end of a compound that is linked to the word before
  // or after it, as in "web page" and "веб-страница".
  bool ClaimFromNeighbour(const Constraint& constraint) {
    const auto links_into = [&](const DraftWord& word) { return LinksInto(word, constraint); };
    if (constraint.inflection == nullptr || std::any_of(draft_.begin(), draft_.end(), links_into))
      return false;
    for (size_t at = 0; at < draft_.size(); ++at) {
      if (Occurrence(constraint, at).empty() ||
          !IsLinkedTo(draft_[at], std::max(constraint.begin - 1, 0), constraint.end + 1))
        continue;
      Take(constraint, at);
      return true;
    }
    return false;
  }

  // The words keep the forms that the engine chose.
  void Take(const Constraint& constraint, size_t at) {
    for (DraftWord& word : ConstraintWords(constraint)) {
      word.token = std::move(draft_[at].token);
      draft_[at++] = std::move(word);
    }
  }

  // In place of what the engine made of its source, or else where its neighbours went.
  void Insert(const Constraint& constraint) {
    const auto replaced = [&](const DraftWord& word) {
      return word.constraint == nullptr && LinksInto(word, constraint) && IsSpare(word);
    };
    size_t at = std::find_if(draft_.begin(), draft_.end(), replaced) - draft_.begin();
    if (at == draft_.size())
      at = BestCut(draft_, constraint.begin, pinned_.size(), 0, draft_.size());
    draft_.erase(std::remove_if(draft_.begin(), draft_.end(), replaced), draft_.end());
    const Draft own = ConstraintWords(constraint);
    draft_.insert(draft_.begin() + at, own.begin(), own.end());
  }

  bool DropRepetitions() {
    const size_t size = draft_.size();
    for (const Constraint& constraint : constraints_) {
      for (size_t at = draft_.size(); constraint.is_term && at-- > 0;) {
        if (!AllSpare(Occurrence(constraint, at))) continue;
        draft_.erase(draft_.begin() + at, draft_.begin() + at + constraint.target.size());
      }
    }
    return draft_.size() < size;
  }

  void RestoreOrder() {
    const Constraint* next = constraints_.begin();
    for (DraftWord& word : draft_) {
      if (word.constraint == nullptr || !word.constraint->ordered) continue;
      while (!next->ordered) ++next;
      word = std::move(ConstraintWords(*next++).front());
    }
  }

  Draft& draft_;
  const absl::Span<const Constraint> constraints_;
  std::vector<bool> pinned_;  // For each source token.
};

}  // namespace

bool IsLinkedTo(const DraftWord& word, size_t begin, size_t end) {
  return std::any_of(word.sources.begin(), word.sources.end(),
                     [&](size_t source) { return source >= begin && source < end; });
}

bool IsLinkedOnlyTo(const DraftWord& word, size_t begin, size_t end) {
  return !word.sources.empty() && static_cast<size_t>(word.sources.front()) >= begin &&
         static_cast<size_t>(word.sources.back()) < end;
}

Draft MakeDraft(const TranslatedSentence& translation, size_t source_size,
                absl::Span<const Constraint> constraints) {
  Draft draft(translation.tokens.size());
  for (size_t i = 0; i < draft.size(); ++i) draft[i].token = translation.tokens[i];
  for (const Link link : translation.links) {
    if (static_cast<size_t>(link.source) >= source_size) continue;
    if (static_cast<size_t>(link.target) >= draft.size()) continue;
    std::vector<int>& sources = draft[link.target].sources;
    const auto place = std::lower_bound(sources.begin(), sources.end(), link.source);
    if (place == sources.end() || *place != link.source) sources.insert(place, link.source);
  }
  if (!constraints.empty()) ConstraintPlacer(draft, source_size, constraints).Run();
  return draft;
}

size_t BestCut(const Draft& draft, size_t position, size_t source_size, size_t first, size_t last) {
  const double proportional = static_cast<double>(position * draft.size()) / source_size;
  int crossings = 0;  // Less those of the cut at `first`.
  std::tuple<bool, int, double, size_t> best = {true, INT32_MAX, 0, first};
  for (size_t cut = first; cut <= last; ++cut) {
    const bool inside_pin = cut < draft.size() && draft[cut].constraint_word > 0;
    best = std::min(best, {inside_pin, crossings, std::abs(cut - proportional), cut});
    if (cut == last) break;
    for (const size_t source : draft[cut].sources) crossings += source < position ? -1 : 1;
  }
  return std::get<3>(best);
}

}  // namespace weft
