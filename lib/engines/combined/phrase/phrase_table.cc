#include "engines/combined/phrase/phrase_table.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/storage/varint.h"

namespace weft {
namespace {

constexpr size_t kLongestPair =
    1 + sizeof(PackedLog) * (kPhraseScores + 2 * kOrientations + kSearchLms) +
    kMaxPhraseLength * (1 + 2 * kLongestVarint);
static_assert(kLongestPair <= RecordTable::kPadding);
constexpr int kPositionBits = 3;

// A log's byte steps by its square root, from about 5 to -64: most logs that matter are near 0.
constexpr int kCodeOfZero = 55;
constexpr double kCodesPerRoot = 25;

uint8_t CodeOf(PackedLog log) {
  const double root = std::copysign(std::sqrt(std::abs(log.value())), -log.value());
  return std::clamp<int64_t>(kCodeOfZero + std::lround(kCodesPerRoot * root), 0, UINT8_MAX);
}

const std::array<PackedLog, 256>& LogsByCode() {
  static const auto logs = [] {
    std::array<PackedLog, 256> all;
    for (int code = 0; code <= UINT8_MAX; ++code) {
      const double root = (code - kCodeOfZero) / kCodesPerRoot;
      all[code] = PackedLog(-root * std::abs(root));
    }
    return all;
  }();
  return logs;
}

template <typename Pair, typename Visit>
[[gnu::always_inline]] inline void ForEachLog(Pair& pair, Visit visit) {
  for (auto& log : pair.scores) visit(log);
  for (auto& log : pair.after_previous) visit(log);
  for (auto& log : pair.before_next) visit(log);
  for (auto& log : pair.lm_estimates) visit(log);
}

}  // namespace

void PhraseTable::Builder::Encode(const PhrasePair& pair, FirstPairs source,
                                  std::string& bytes) const {
  bytes += static_cast<char>(pair.count << 4 | pair.target_length);
  ForEachLog(pair, [&](const PackedLog& log) {
    if (quantize_) {
      bytes += static_cast<char>(CodeOf(log));
    } else {
      bytes.append(reinterpret_cast<const char*>(&log), sizeof log);
    }
  });
  for (int i = 0; i < static_cast<int>(source.size()); ++i) {
    bytes += static_cast<char>(pair.links.Row(i));
    const PairId id = pair.word_pairs[i];
    const uint64_t rank = id == kUnknownWord ? 0 : id - source[pair.order[i]] + 1;
    AppendVarint(rank << kPositionBits | pair.order[i], bytes);
  }
  for (const WordId word : pair.Target()) AppendVarint(word, bytes);
}

void PhraseTable::Builder::Add(uint64_t key, absl::string_view bytes) {
  records_.Begin(key);
  records_.Append(bytes.data(), bytes.size());
}

PhraseTable PhraseTable::Builder::Build(size_t target_words) && {
  PhraseTable table;
  table.records_ = std::move(records_).Build();
  table.max_source_length_ = max_source_length_;
  table.quantized_ = quantize_ ? 1 : 0;
  table.target_words_ = target_words;
  return table;
}

absl::StatusOr<PhraseTable> PhraseTable::Load(const PartReader& part, size_t target_words) {
  PhraseTable table;
  table.target_words_ = target_words;
  WEFT_ASSIGN_OR_RETURN(table.records_, RecordTable::Load(part));
  WEFT_ASSIGN_OR_RETURN(table.max_source_length_, part.GetValue<int32_t>("max_source_length"));
  WEFT_ASSIGN_OR_RETURN(table.quantized_, part.GetValue<uint8_t>("byte_logs"));
  if (table.max_source_length_ < 1 || table.max_source_length_ > kMaxPhraseLength) {
    return part.Damaged("max_source_length");
  }
  return table;
}

void PhraseTable::Save(const PartWriter& part) const {
  records_.Save(part);
  part.PutValue("max_source_length", max_source_length_);
  part.PutValue("byte_logs", quantized_);
}

void PhraseTable::Find(uint64_t key, FirstPairs source,
                       absl::FunctionRef<bool(const PhrasePair&)> take) const {
  const auto source_length = static_cast<int>(source.size());
  const RecordTable::Record record = records_.Find(key);
  if (record.empty() || source_length > max_source_length_) return;
  // A record is read in order, and the first ten pairs take about this much.
  constexpr size_t kLikelyRead = 320;
  for (size_t at = 64; at < std::min(record.size(), kLikelyRead); at += 64)
    __builtin_prefetch(record.begin() + at);
  const std::array<PackedLog, 256>& logs = LogsByCode();
  PhrasePair pair;
  for (const uint8_t* at = record.begin(); at < record.end();) {
    pair.target_length = *at & 15;
    pair.count = *at++ >> 4;
    if (pair.target_length > kMaxPhraseLength) return;
    if (quantized_ != 0) {
      ForEachLog(pair, [&](PackedLog& log) { log = logs[*at++]; });
    } else {
      ForEachLog(pair, [&](PackedLog& log) {
        std::memcpy(&log, at, sizeof log);
        at += sizeof log;
      });
    }
    uint64_t links = 0;
    for (int i = 0; i < source_length; ++i) {
      links |= uint64_t{*at++} << (i * kMaxPhraseLength);
      const uint64_t both = ReadVarint(at);
      const PairId rank = both >> kPositionBits;
      pair.order[i] = both % (1 << kPositionBits);
      if (pair.order[i] >= source_length) return;
      pair.word_pairs[i] = rank == 0 ? kUnknownWord : source[pair.order[i]] + rank - 1;
    }
    pair.links = PhraseLinks(links);
    for (int i = 0; i < pair.target_length; ++i) pair.target[i] = ReadVarint(at);
    pair.CountUnlinked(source_length);
    if (!pair.IsSound(source_length, target_words_) || !take(pair)) return;
  }
}

}  // namespace weft
