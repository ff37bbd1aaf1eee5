#include "text/memory/pair_store.h"

#include <unicode/uvernum.h>
#include <zstd.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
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

}  // namespace

uint32_t MemoryKey(const AnalyzedText& source, const NumberStyle& numbers) {
  const std::vector<Number> all = FindNumbers(source.tokens, numbers);
  auto number = all.begin();
  std::string key;
  for (size_t at = 0; at < source.tokens.size(); ++at) {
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
  return HashBytes(key) >> 32;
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

  void Add(const TextPair& pair, uint32_t key, uint16_t copies = 1) {
    const auto [seen, is_new] =
        places_.emplace(HashCombine(HashBytes(pair.source), HashBytes(pair.target)), slots_.size());
    if (!is_new) {
      uint16_t& count = slots_[seen->second].count;
      if (count < UINT16_MAX) ++count;
      return;
    }
    slots_.push_back({key, seen->second, TextHash(pair.source), copies});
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
    return failed_ ? absl::ResourceExhaustedError("no memory to compress the pairs")
                   : absl::OkStatus();
  }

 private:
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
      if (IsStorable(batch[i].source) && IsStorable(batch[i].target))
        builder.Add(batch[i], keys[i]);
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
  return store;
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
  constexpr size_t kMostOfAGroup = 8;
  const Slot* first = std::partition_point(slots_.begin(), slots_.end(),
                                           [&](const Slot& slot) { return slot.key < key; });
  const uint16_t hash = TextHash(text);
  std::vector<StoredPair> found;
  std::string storage;
  std::vector<absl::string_view> sides;
  size_t open_block = SIZE_MAX;
  for (const bool same_text : {true, false}) {
    const size_t limit = found.size() + kMostOfAGroup;
    for (const Slot* slot = first; slot != slots_.end() && slot->key == key && found.size() < limit;
         ++slot) {
      if ((slot->text == hash) != same_text) continue;
      const size_t block = std::upper_bound(first_pairs_.begin(), first_pairs_.end(), slot->pair) -
                           first_pairs_.begin() - 1;
      if (std::exchange(open_block, block) != block) sides = ReadBlock(block, storage);
      if (sides.empty()) continue;
      const size_t at = 2 * size_t{slot->pair - first_pairs_[block]};
      found.push_back({std::string(sides[at]), std::string(sides[at + 1]), slot->count});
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
      visit({std::string(sides[at]), std::string(sides[at + 1]), slot.count}, slot.key);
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
    if (keep(pair)) builder.Add({pair.source, pair.target}, key, pair.count);
  }));
  return builder.Finish();
}

}  // namespace weft
