// All that Weft knows of model format 1. It differs from format 2 in five things: the text
// processor's settings, the corpus' links, the indexes of context features, the classifiers' rows,
// and the phrase table. Each is rewritten as format 2 stores it without quantisation, so every
// weight and score keeps its value. The structs here are frozen copies of what format 1 stored.

#include "engines/registry/format1.h"

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/strip.h"
#include "base/storage/bounds.h"
#include "base/storage/hash_table_check.h"
#include "base/storage/record_table.h"
#include "base/storage/short_key_index.h"
#include "corpus/corpus_links.h"
#include "engines/combined/phrase/phrase_table.h"

namespace weft {
namespace {

struct __attribute__((packed, aligned(4))) Format1Slot {
  uint64_t key;
  uint32_t position;
};

struct Format1Pair {
  PhraseLinks links;
  std::array<PackedLog, 8> scores;
  std::array<PackedLog, 4> after_previous;
  std::array<PackedLog, 4> before_next;
  uint32_t target_offset;
  uint8_t target_length;
  uint8_t count;
  std::array<uint8_t, 2> unlinked;  // These follow from the links.
};

struct Format1PairNotes {
  uint32_t order;  // The source positions in the order of their translation, four bits each.
  uint32_t pairs_offset;
  std::array<PackedLog, 3> lm_estimates;
  uint16_t unused;
};

// The list of keys that a stored hash index was built from.
absl::StatusOr<std::vector<uint64_t>> KeysOf(const PartReader& index) {
  WEFT_ASSIGN_OR_RETURN(const auto slots, index.Get<Format1Slot>("slots"));
  WEFT_ASSIGN_OR_RETURN(const auto size, index.GetValue<uint64_t>("size"));
  if (!IsSoundHashTable(slots, size)) return index.Damaged("slots");
  std::vector<uint64_t> keys(size);
  for (const Format1Slot& slot : slots) {
    if (slot.position < size) keys[slot.position] = slot.key;
  }
  return keys;
}

absl::Status ConvertFeatureIndex(const PartReader& from, const PartWriter& to) {
  WEFT_ASSIGN_OR_RETURN(const std::vector<uint64_t> keys, KeysOf(from));
  ShortKeyIndex(keys).Save(to);
  return absl::OkStatus();
}

absl::Status ConvertClassifierRows(const PartReader& from, const PartWriter& to) {
  WEFT_ASSIGN_OR_RETURN(const std::vector<uint64_t> keys, KeysOf(from.Scope("index")));
  WEFT_ASSIGN_OR_RETURN(const auto starts, from.Get<uint64_t>("starts"));
  WEFT_ASSIGN_OR_RETURN(const auto cells, from.Get<uint32_t>("cells"));
  if (!AreStarts(starts, keys.size(), cells.size())) return from.Damaged("starts");
  RecordTable::Builder rows;
  for (size_t row = 0; row < keys.size(); ++row) {
    rows.Begin(keys[row]);
    rows.Append(cells.data() + starts[row], (starts[row + 1] - starts[row]) * sizeof(uint32_t));
  }
  std::move(rows).Build().Save(to);
  return absl::OkStatus();
}

absl::Status ConvertCorpusLinks(const PartReader& from, const PartWriter& to) {
  WEFT_ASSIGN_OR_RETURN(const auto links, from.Get<Link>("links"));
  WEFT_ASSIGN_OR_RETURN(const auto starts, from.Get<uint64_t>("link-starts"));
  if (!AreStarts(starts, starts.size() - 1, links.size())) return from.Damaged("link-starts");
  CorpusLinks::Builder all;
  for (size_t i = 1; i < starts.size(); ++i) all.Add(links.Slice(starts[i - 1], starts[i]));
  std::move(all).Build().Save(to);
  return absl::OkStatus();
}

// Format 1 kept a phrase pair in four arrays.
struct Format1Phrases {
  // Appends the bytes of pair `i`, or returns false if it is damaged.
  bool Encode(size_t i, const Bilanguage& bilanguage, const PhraseTable::Builder& table,
              std::string& bytes) const {
    const Format1Pair& old = pairs[i];
    PhrasePair pair = {
        old.links,        old.scores, old.after_previous, old.before_next, notes[i].lm_estimates,
        old.target_length};
    pair.count = std::min<uint32_t>(old.count, PhrasePair::kMostCounted);
    for (int turn = 0; turn < kMaxPhraseLength; ++turn)
      pair.order[turn] = notes[i].order >> (4 * turn) & 15;
    // The order is a permutation of the source positions, and so gives their number.
    const size_t length = 1 + *std::max_element(pair.order.begin(), pair.order.end());
    if (std::max<size_t>(length, old.target_length) > kMaxPhraseLength ||
        size_t{old.target_offset} + old.target_length > targets.size() ||
        notes[i].pairs_offset + length > word_pairs.size()) {
      return false;
    }
    std::copy_n(targets.data() + old.target_offset, old.target_length, pair.target.begin());
    // The source words were not stored, but each word pair names its own.
    std::array<PairId, kMaxPhraseLength> first_pairs = {};
    for (size_t turn = 0; turn < length; ++turn) {
      const PairId id = pair.word_pairs[turn] = word_pairs[notes[i].pairs_offset + turn];
      if (id == kUnknownWord) continue;
      if (id >= bilanguage.pair_count()) return false;
      first_pairs[pair.order[turn]] = bilanguage.PairsOf(bilanguage.SourceOf(id)).begin;
    }
    table.Encode(pair, {first_pairs.data(), length}, bytes);
    return true;
  }

  Array<Format1Pair> pairs;
  Array<Format1PairNotes> notes;
  Array<WordId> targets;
  Array<PairId> word_pairs;
};

absl::Status ConvertPhraseTable(const PartReader& from, const LoadedParts& loaded,
                                const PartWriter& to) {
  const auto bilanguage = loaded.Find<Bilanguage>();
  if (bilanguage == nullptr) return from.Damaged("bilanguage");
  const PartReader own = from.Scope("phrases");
  WEFT_ASSIGN_OR_RETURN(const std::vector<uint64_t> keys, KeysOf(own.Scope("index")));
  WEFT_ASSIGN_OR_RETURN(const auto starts, own.Get<uint32_t>("starts"));
  WEFT_ASSIGN_OR_RETURN(const auto longest, own.GetValue<int32_t>("max_source_length"));
  Format1Phrases old;
  WEFT_ASSIGN_OR_RETURN(old.pairs, own.Get<Format1Pair>("pairs"));
  WEFT_ASSIGN_OR_RETURN(old.targets, own.Get<WordId>("target_words"));
  WEFT_ASSIGN_OR_RETURN(old.notes, from.Get<Format1PairNotes>("notes"));
  WEFT_ASSIGN_OR_RETURN(old.word_pairs, from.Get<PairId>("pairs"));
  if (!AreStarts(starts, keys.size(), old.pairs.size())) return own.Damaged("starts");
  if (old.notes.size() != old.pairs.size()) return from.Damaged("notes");
  PhraseTable::Builder table(longest, /*quantize=*/false);
  std::string bytes;
  for (size_t phrase = 0; phrase < keys.size(); ++phrase, bytes.clear()) {
    for (size_t i = starts[phrase]; i < starts[phrase + 1]; ++i) {
      if (!old.Encode(i, *bilanguage, table, bytes)) return own.Damaged("pairs");
    }
    table.Add(keys[phrase], bytes);
  }
  std::move(table).Build(loaded.target_words.size()).Save(to.Scope("phrases"));
  return absl::OkStatus();
}

// The scope of a classifier's rows is "weights" or "transitions", and that of a context feature's
// index is "groupN". Either may lie inside other scopes.
absl::Status ConvertTables(const PartReader& from, const PartWriter& to) {
  for (const std::string& array : from.Names()) {
    absl::string_view scope = array;
    if (absl::ConsumeSuffix(&scope, "/index/slots") && from.Scope(scope).Has("cells")) {
      WEFT_RETURN_IF_ERROR(ConvertClassifierRows(from.Scope(scope), to.Scope(scope)));
    } else if (absl::ConsumeSuffix(&scope, "/slots") && absl::StrContains(scope, "/group")) {
      WEFT_RETURN_IF_ERROR(ConvertFeatureIndex(from.Scope(scope), to.Scope(scope)));
    }
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<PartReader> ConvertFormat1(const std::string& name, const PartReader& part,
                                          const LoadedParts& loaded) {
  return part.With([&](const PartWriter& to) {
    if (name == "text" && !part.Has("processor/reads_markup"))
      to.PutValue<uint8_t>("processor/reads_markup", 0);
    if (name == "aligner" && part.Has("links")) return ConvertCorpusLinks(part, to);
    if (name == "combined" && part.Has("notes")) return ConvertPhraseTable(part, loaded, to);
    return ConvertTables(part, to);
  });
}

void KeepFormat1WeightSets(EngineEntry& entry) {
  const auto is_tuned = [](const WeightSet& set) { return set.tuning.rounds > 0; };
  entry.sets.erase(std::remove_if(entry.sets.begin() + 1, entry.sets.end(), is_tuned),
                   entry.sets.end());
}

}  // namespace weft
