#include "text/memory/pair_store.h"

#include <unicode/uvernum.h>
#include <zstd.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "base/hash.h"
#include "base/parallel/threads.h"
#include "base/storage/bounds.h"
#include "base/utf8.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// Ends each side in a block. UTF-8 never has this byte.
constexpr absl::string_view kSideEnd = "\xFF";

// Identifies the code that makes keys. See lib/text/CMakeLists.txt.
constexpr absl::string_view kThisTokenizer = WEFT_TOKENIZER_DIGEST " ICU " U_ICU_VERSION_SHORT;

uint16_t TextHash(absl::string_view source) { return HashBytes(TrimSpace(source)) & 0xFFFF; }

bool IsStorable(absl::string_view side) { return !TrimSpace(side).empty() && IsValidUtf8(side); }

// Of the tokens before `end`.
std::string KeyText(const AnalyzedText& source, size_t end, const NumberStyle& numbers) {
  const std::vector<Number> all = FindNumbers(source.tokens, numbers);
  auto number = all.begin();
  std::string key;
  for (size_t at = 0; at < end; ++at) {
    const Token& token = source.tokens[at];
    if (at > 0) key += token.starts_block || absl::StrContains(token.space, '\n') ? '\n' : ' ';
    while (number != all.end() && (number->begin < at || number->has_letters)) ++number;
    if (number != all.end() && number->begin == at) {
      key += '0';
      at = number->end - 1;
    } else if (token.kind == TokenKind::kSpan || !IsWordLike(token.kind)) {
      key += token.text;
    } else {
      key += absl::StrReplaceAll(token.surface, {{"’", "'"}});
    }
  }
  return key;
}

}  // namespace

bool StoredPair::IsOrdinary() const {
  return std::any_of(uses.begin(), uses.end(), [](const TextUse& use) { return use.IsOrdinary(); });
}

std::vector<TextPair> StoredPair::Entries() const {
  std::vector<TextPair> entries;
  entries.reserve(uses.size());
  for (const StoredUse& use : uses)
    entries.push_back({source, target, 0, 0, {use.context, use.count}, use.file});
  return entries;
}

uint32_t WordingKey(const AnalyzedText& source, const NumberStyle& numbers) {
  return HashBytes(KeyText(source, source.tokens.size(), numbers)) >> 32;
}

uint32_t MemoryKey(const AnalyzedText& source, const NumberStyle& numbers) {
  return HashBytes(ToLower(KeyText(source, FinalPunctuationStart(source.tokens), numbers), "")) >>
         32;
}

bool PairStore::Slot::operator<(const Slot& other) const {
  return std::tie(key, other.count, pair) < std::tie(other.key, count, other.pair);
}

class PairStore::Builder {
 public:
  Builder(const PartWriter& part, absl::string_view tokenizer) : part_(part) {
    part.Put("tokenizer", tokenizer);
    part.Put("blocks", std::string());
  }

  void Add(const StoredPair& pair, uint32_t key) {
    const auto [seen, is_new] =
        places_.emplace(HashCombine(HashBytes(pair.source), HashBytes(pair.target)), slots_.size());
    for (const StoredUse& use : pair.uses) {
      const Use added = {seen->second, Label(use.context), Label(use.file), use.count};
      const bool is_plain = added.context == 0 && added.count == kNoCount;
      plain_.resize(places_.size());
      if (is_plain ? plain_[added.pair]
                   : !marked_.emplace(added.pair, added.context, added.count).second)
        continue;
      if (is_plain) plain_[added.pair] = true;
      uses_.push_back(added);
    }
    if (!is_new) {
      uint16_t& count = slots_[seen->second].count;
      if (count < UINT16_MAX) ++count;
      return;
    }
    slots_.push_back({key, seen->second, TextHash(pair.source), static_cast<uint16_t>(pair.count)});
    absl::StrAppend(&block_, pair.source, kSideEnd, pair.target, kSideEnd);
    constexpr size_t kBlockBytes = 32 << 10;
    if (block_.size() >= kBlockBytes) EndBlock();
  }

  absl::Status Finish() {
    if (!block_.empty()) EndBlock();
    std::sort(slots_.begin(), slots_.end());
    part_.Put("block_starts", block_starts_);
    part_.Put("first_pairs", first_pairs_);
    part_.Put("slots", slots_);
    part_.Put("uses", UsesWithoutRepeats());
    part_.Put("labels", labels_);
    part_.Put("label_starts", label_starts_);
    return failed_ ? absl::ResourceExhaustedError("no memory to compress the pairs")
                   : absl::OkStatus();
  }

 private:
  uint32_t Label(const std::string& text) {
    const auto [entry, is_new] = label_numbers_.try_emplace(text, label_numbers_.size());
    if (is_new) {
      labels_ += text;
      label_starts_.push_back(labels_.size());
    }
    return entry->second;
  }

  std::vector<Use> UsesWithoutRepeats() {
    std::stable_sort(uses_.begin(), uses_.end(),
                     [](const Use& a, const Use& b) { return a.pair < b.pair; });
    const auto alike = [](const Use& a, const Use& b) {
      return std::tie(a.context, a.file, a.count) == std::tie(b.context, b.file, b.count);
    };
    std::vector<Use> kept;
    for (auto last = uses_.begin(), own = last, end = own; own != uses_.end();
         last = std::exchange(own, end)) {
      while (end != uses_.end() && end->pair == own->pair) ++end;
      if (!std::equal(last, own, own, end, alike)) kept.insert(kept.end(), own, end);
    }
    return kept;
  }

  void EndBlock() {
    constexpr int kLevel = 9;
    std::string packed(ZSTD_compressBound(block_.size()), '\0');
    const size_t size =
        ZSTD_compress(packed.data(), packed.size(), block_.data(), block_.size(), kLevel);
    failed_ |= ZSTD_isError(size) != 0;
    packed.resize(failed_ ? 0 : size);
    part_.Append(packed);
    block_starts_.push_back(block_starts_.back() + packed.size());
    first_pairs_.push_back(slots_.size());
    block_.clear();
  }

  const PartWriter& part_;
  absl::flat_hash_map<uint64_t, uint32_t> places_;  // By the hash of a pair.
  std::vector<Slot> slots_;
  std::vector<Use> uses_;
  // The uses so far: for each pair whether it has one without context and count, and the others.
  std::vector<bool> plain_;
  absl::flat_hash_set<std::tuple<uint32_t, uint32_t, int32_t>> marked_;
  absl::flat_hash_map<std::string, uint32_t> label_numbers_ = {{"", 0}};
  std::string labels_;
  std::vector<uint64_t> label_starts_ = {0, 0};
  std::string block_;
  std::vector<uint64_t> block_starts_ = {0};
  std::vector<uint32_t> first_pairs_ = {0};
  bool failed_ = false;
};

absl::Status PairStore::Write(const PairSpool& pairs, const Analyzer& source, int threads,
                              const PartWriter& part) {
  Builder builder(part, kThisTokenizer);
  std::vector<uint32_t> keys;
  pairs.ForEachBatch([&](absl::Span<const TextPair> batch, size_t /*first*/) {
    keys.resize(batch.size());
    ParallelFor(batch.size(), threads, [&](size_t i, int /*worker*/) {
      AnalyzedText text;
      source.Analyze(batch[i].source, text);
      keys[i] = MemoryKey(text, source.numbers);
    });
    for (size_t i = 0; i < batch.size(); ++i) {
      const TextPair& pair = batch[i];
      if (IsStorable(pair.source) && IsStorable(pair.target))
        builder.Add({pair.source, pair.target, 1, {{pair.use, pairs.FileName(pair)}}}, keys[i]);
    }
  });
  return builder.Finish();
}

absl::StatusOr<PairStore> PairStore::Load(const PartReader& part) {
  PairStore store;
  WEFT_ASSIGN_OR_RETURN(store.blocks_, part.Get<char>("blocks"));
  WEFT_ASSIGN_OR_RETURN(store.block_starts_, part.Get<uint64_t>("block_starts"));
  WEFT_ASSIGN_OR_RETURN(store.first_pairs_, part.Get<uint32_t>("first_pairs"));
  WEFT_ASSIGN_OR_RETURN(store.slots_, part.Get<Slot>("slots"));
  if (part.Has("tokenizer")) {
    WEFT_ASSIGN_OR_RETURN(store.tokenizer_, part.GetString("tokenizer"));
  }
  const size_t blocks = store.block_starts_.size() - 1;
  if (!AreStarts(store.block_starts_, blocks, store.blocks_.size()))
    return part.Damaged("block_starts");
  if (!AreStarts(store.first_pairs_, blocks, store.slots_.size()) || store.first_pairs_[0] != 0) {
    return part.Damaged("first_pairs");
  }
  if (!AllBelow(store.slots_, store.slots_.size(), &Slot::pair)) return part.Damaged("slots");
  if (part.Has("uses")) WEFT_RETURN_IF_ERROR(store.LoadUses(part));
  return store;
}

absl::Status PairStore::LoadUses(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(uses_, part.Get<Use>("uses"));
  WEFT_ASSIGN_OR_RETURN(labels_, part.Get<char>("labels"));
  WEFT_ASSIGN_OR_RETURN(label_starts_, part.Get<uint64_t>("label_starts"));
  const size_t labels = label_starts_.size() - 1;
  if (!AreStarts(label_starts_, labels, labels_.size())) return part.Damaged("label_starts");
  for (size_t i = 0; i < uses_.size(); ++i) {
    const Use& use = uses_[i];
    if (std::max(use.context, use.file) >= labels || use.count < kNoCount ||
        (i > 0 && use.pair < uses_[i - 1].pair)) {
      return part.Damaged("uses");
    }
  }
  return absl::OkStatus();
}

std::vector<StoredUse> PairStore::UsesOf(uint32_t pair) const {
  const Use* end = std::partition_point(uses_.begin(), uses_.end(),
                                        [&](const Use& use) { return use.pair <= pair; });
  if (end == uses_.begin()) return {StoredUse()};
  const auto label = [&](uint32_t number) {
    const auto bytes = labels_.Slice(label_starts_[number], label_starts_[number + 1]);
    return std::string(bytes.begin(), bytes.end());
  };
  const Use* use = std::partition_point(uses_.begin(), end,
                                        [&](const Use& each) { return each.pair < end[-1].pair; });
  std::vector<StoredUse> uses;
  for (; use != end; ++use) uses.push_back({{label(use->context), use->count}, label(use->file)});
  return uses;
}

absl::StatusOr<PairStore> PairStore::LoadForSearch(const PartReader& part, const Analyzer& source,
                                                   int threads) {
  WEFT_ASSIGN_OR_RETURN(PairStore store, Load(part));
  if (store.tokenizer_ == kThisTokenizer) return store;
  std::vector<uint32_t> keys(store.slots_.size());
  const auto make_keys = [&](size_t block, int /*worker*/) {
    std::string storage;
    const std::vector<absl::string_view> sides = store.ReadBlock(block, storage);
    AnalyzedText text;
    for (size_t at = 0; at < sides.size(); at += 2) {
      source.Analyze(sides[at], text);
      keys[store.first_pairs_[block] + at / 2] = MemoryKey(text, source.numbers);
    }
  };
  ParallelFor(store.block_starts_.size() - 1, threads, make_keys);
  std::vector<Slot> slots(store.slots_.begin(), store.slots_.end());
  for (Slot& slot : slots) slot.key = keys[slot.pair];
  std::sort(slots.begin(), slots.end());
  store.slots_ = Array<Slot>(std::move(slots));
  store.tokenizer_ = std::string(kThisTokenizer);
  return store;
}

std::vector<absl::string_view> PairStore::ReadBlock(size_t block, std::string& storage) const {
  constexpr size_t kLargestBlock = 64 << 20;
  const absl::Span<const char> packed =
      blocks_.Slice(block_starts_[block], block_starts_[block + 1]);
  const auto size = ZSTD_getFrameContentSize(packed.data(), packed.size());
  if (size > kLargestBlock) return {};
  storage.resize(size);
  if (ZSTD_decompress(storage.data(), size, packed.data(), packed.size()) != size) return {};
  std::vector<absl::string_view> sides = absl::StrSplit(storage, kSideEnd[0]);
  if (sides.size() != 2 * size_t{first_pairs_[block + 1] - first_pairs_[block]} + 1) return {};
  sides.pop_back();
  return sides;
}

std::vector<StoredPair> PairStore::Find(uint32_t key, absl::string_view text) const {
  // One text may have a translation for each of many contexts.
  constexpr size_t kMostOfTheText = 128;
  constexpr size_t kMostOthers = 24;
  const Slot* first = std::partition_point(slots_.begin(), slots_.end(),
                                           [&](const Slot& slot) { return slot.key < key; });
  const uint16_t hash = TextHash(text);
  std::vector<StoredPair> found;
  std::string storage;
  std::vector<absl::string_view> sides;
  size_t open_block = SIZE_MAX;
  for (const bool same_text : {true, false}) {
    const size_t limit = found.size() + (same_text ? kMostOfTheText : kMostOthers);
    for (const Slot* slot = first; slot != slots_.end() && slot->key == key && found.size() < limit;
         ++slot) {
      if ((slot->text == hash) != same_text) continue;
      const size_t block = std::upper_bound(first_pairs_.begin(), first_pairs_.end(), slot->pair) -
                           first_pairs_.begin() - 1;
      if (std::exchange(open_block, block) != block) sides = ReadBlock(block, storage);
      if (sides.empty()) continue;
      const size_t at = 2 * size_t{slot->pair - first_pairs_[block]};
      found.push_back(
          {std::string(sides[at]), std::string(sides[at + 1]), slot->count, UsesOf(slot->pair)});
    }
  }
  return found;
}

absl::Status PairStore::ForEachWithKey(
    absl::FunctionRef<void(const StoredPair&, uint32_t)> visit) const {
  std::vector<Slot> slots(slots_.size());
  for (const Slot& slot : slots_) slots[slot.pair] = slot;
  std::string storage;
  for (size_t block = 0; block + 1 < block_starts_.size(); ++block) {
    const std::vector<absl::string_view> sides = ReadBlock(block, storage);
    if (sides.empty()) return absl::DataLossError("damaged: a block of pairs cannot be read");
    for (size_t at = 0; at < sides.size(); at += 2) {
      const Slot& slot = slots[first_pairs_[block] + at / 2];
      visit({std::string(sides[at]), std::string(sides[at + 1]), slot.count, UsesOf(slot.pair)},
            slot.key);
    }
  }
  return absl::OkStatus();
}

absl::Status PairStore::ForEach(absl::FunctionRef<void(const StoredPair&)> visit) const {
  return ForEachWithKey([&](const StoredPair& pair, uint32_t /*key*/) { visit(pair); });
}

absl::Status PairStore::WriteOnly(absl::FunctionRef<bool(const StoredPair&)> keep,
                                  const PartWriter& part) const {
  Builder builder(part, tokenizer_);
  WEFT_RETURN_IF_ERROR(ForEachWithKey([&](const StoredPair& pair, uint32_t key) {
    if (keep(pair)) builder.Add(pair, key);
  }));
  return builder.Finish();
}

}  // namespace weft
