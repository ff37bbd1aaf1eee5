#include "engines/combined/phrase/format1_phrases.h"

#include <algorithm>

#include "base/storage/bounds.h"
#include "base/storage/key_index.h"

namespace weft {
namespace {

class Format1Phrases final : public PhraseTable {
 public:
  absl::Status Load(const PartReader& part, size_t target_words) {
    const PartReader own = part.Scope("phrases");
    target_words_ = target_words;
    WEFT_ASSIGN_OR_RETURN(index_, KeyIndex::Load(own.Scope("index")));
    WEFT_ASSIGN_OR_RETURN(starts_, own.Get<uint32_t>("starts"));
    WEFT_ASSIGN_OR_RETURN(pairs_, own.Get<Pair>("pairs"));
    WEFT_ASSIGN_OR_RETURN(targets_, own.Get<WordId>("target_words"));
    WEFT_ASSIGN_OR_RETURN(max_source_length_, own.GetValue<int32_t>("max_source_length"));
    WEFT_ASSIGN_OR_RETURN(notes_, part.Get<Notes>("notes"));
    WEFT_ASSIGN_OR_RETURN(word_pairs_, part.Get<PairId>("pairs"));
    if (!AreStarts(starts_, index_.size(), pairs_.size())) return own.Damaged("starts");
    if (max_source_length_ < 1 || max_source_length_ > kMaxPhraseLength)
      return own.Damaged("max_source_length");
    return notes_.size() == pairs_.size() ? absl::OkStatus() : part.Damaged("notes");
  }

  void Find(uint64_t key, FirstPairs source,
            absl::FunctionRef<bool(const PhrasePair&)> take) const override {
    const auto source_length = static_cast<int>(source.size());
    const uint32_t phrase = index_.Find(key);
    if (phrase == KeyIndex::kAbsent || source_length > max_source_length_) return;
    for (uint32_t i = starts_[phrase]; i < starts_[phrase + 1]; ++i) {
      const Pair& from = pairs_[i];
      const Notes& notes = notes_[i];
      if (from.target_length > kMaxPhraseLength ||
          size_t{from.target_offset} + from.target_length > targets_.size() ||
          size_t{notes.pairs_offset} + source_length > word_pairs_.size()) {
        return;
      }
      PhrasePair pair = {from.links,       from.scores,          from.after_previous,
                         from.before_next, notes.lm_estimates,   from.target_length,
                         from.count,       from.unlinked_source, from.unlinked_target};
      std::copy_n(targets_.data() + from.target_offset, from.target_length, pair.target.begin());
      std::copy_n(word_pairs_.data() + notes.pairs_offset, source_length, pair.word_pairs.begin());
      for (int turn = 0; turn < source_length; ++turn)
        pair.order[turn] = notes.order >> (4 * turn) & 15;
      if (!pair.IsSound(source_length, target_words_) || !take(pair)) return;
    }
  }

  void Prefetch(uint64_t key) const override { index_.Prefetch(key); }
  int max_source_length() const override { return max_source_length_; }

 private:
  struct Pair {
    PhraseLinks links;
    std::array<PackedLog, 8> scores;
    std::array<PackedLog, 4> after_previous;
    std::array<PackedLog, 4> before_next;
    uint32_t target_offset;
    uint8_t target_length;
    uint8_t count;
    uint8_t unlinked_source;
    uint8_t unlinked_target;
  };
  struct Notes {
    uint32_t order;  // Four bits a turn.
    uint32_t pairs_offset;
    std::array<PackedLog, 3> lm_estimates;
    uint16_t unused;
  };

  KeyIndex index_;
  Array<uint32_t> starts_;
  Array<Pair> pairs_;
  Array<Notes> notes_;
  Array<WordId> targets_;
  Array<PairId> word_pairs_;
  int32_t max_source_length_ = 1;
  size_t target_words_ = 0;
};

}  // namespace

absl::StatusOr<std::shared_ptr<const PhraseTable>> LoadFormat1Phrases(const PartReader& part,
                                                                      size_t target_words) {
  auto table = std::make_shared<Format1Phrases>();
  WEFT_RETURN_IF_ERROR(table->Load(part, target_words));
  return table;
}

}  // namespace weft
