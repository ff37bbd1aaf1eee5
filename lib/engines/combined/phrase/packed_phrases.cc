#include "engines/combined/phrase/packed_phrases.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/storage/bounds.h"

namespace weft {
namespace {

constexpr int kLongestVarint = 5;
constexpr size_t kLongestPair =
    1 + sizeof(PackedLog) * (kPhraseScores + 2 * kOrientations + kSearchLms) +
    kMaxPhraseLength * (1 + 2 * kLongestVarint);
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
void ForEachLog(Pair& pair, Visit visit) {
  for (auto& log : pair.scores) visit(log);
  for (auto& log : pair.after_previous) visit(log);
  for (auto& log : pair.before_next) visit(log);
  for (auto& log : pair.lm_estimates) visit(log);
}

void AppendVarint(uint64_t value, std::string& bytes) {
  for (; value >= 0x80; value >>= 7) bytes += static_cast<char>(value | 0x80);
  bytes += static_cast<char>(value);
}

uint64_t ReadVarint(const uint8_t*& at) {
  uint64_t value = 0;
  for (int shift = 0; shift < 7 * kLongestVarint; shift += 7) {
    value |= uint64_t{*at & 0x7FU} << shift;
    if (*at++ < 0x80) break;
  }
  return value;
}

}  // namespace

void PackedPhrases::Builder::Encode(const PhrasePair& pair, int source_length,
                                    std::string& bytes) const {
  bytes += static_cast<char>(pair.count << 4 | pair.target_length);
  ForEachLog(pair, [&](const PackedLog& log) {
    if (quantize_) {
      bytes += static_cast<char>(CodeOf(log));
    } else {
      bytes.append(reinterpret_cast<const char*>(&log), sizeof log);
    }
  });
  for (int i = 0; i < source_length; ++i) {
    bytes += static_cast<char>(pair.links.Row(i));
    AppendVarint(uint64_t{pair.word_pairs[i]} << kPositionBits | pair.order[i], bytes);
  }
  for (const WordId word : pair.Target()) AppendVarint(word, bytes);
}

void PackedPhrases::Builder::Add(uint64_t key, absl::string_view bytes) {
  if (bytes.empty()) return;
  keys_.push_back(key);
  bytes_.insert(bytes_.end(), bytes.begin(), bytes.end());
  starts_.push_back(bytes_.size());
}

PackedPhrases PackedPhrases::Builder::Build(size_t target_words) && {
  PackedPhrases table;
  bytes_.resize(bytes_.size() + kLongestPair);
  table.index_ = ShortKeyIndex(keys_);
  table.starts_ = Array<uint64_t>(std::move(starts_));
  table.bytes_ = Array<uint8_t>(std::move(bytes_));
  table.max_source_length_ = max_source_length_;
  table.quantized_ = quantize_ ? 1 : 0;
  table.target_words_ = target_words;
  return table;
}

absl::StatusOr<PackedPhrases> PackedPhrases::Load(const PartReader& part, size_t target_words) {
  PackedPhrases table;
  table.target_words_ = target_words;
  WEFT_ASSIGN_OR_RETURN(table.index_, ShortKeyIndex::Load(part.Scope("index")));
  WEFT_ASSIGN_OR_RETURN(table.starts_, part.Get<uint64_t>("starts"));
  WEFT_ASSIGN_OR_RETURN(table.bytes_, part.Get<uint8_t>("bytes"));
  WEFT_ASSIGN_OR_RETURN(table.max_source_length_, part.GetValue<int32_t>("max_source_length"));
  WEFT_ASSIGN_OR_RETURN(table.quantized_, part.GetValue<uint8_t>("quantized"));
  if (table.bytes_.size() < kLongestPair ||
      !AreStarts(table.starts_, table.index_.size(), table.bytes_.size() - kLongestPair)) {
    return part.Damaged("starts");
  }
  if (table.max_source_length_ < 1 || table.max_source_length_ > kMaxPhraseLength) {
    return part.Damaged("max_source_length");
  }
  return table;
}

void PackedPhrases::Save(const PartWriter& part) const {
  index_.Save(part.Scope("index"));
  part.Put("starts", starts_);
  part.Put("bytes", bytes_);
  part.PutValue("max_source_length", max_source_length_);
  part.PutValue("quantized", quantized_);
}

void PackedPhrases::Find(uint64_t key, int source_length,
                         absl::FunctionRef<bool(const PhrasePair&)> take) const {
  const uint32_t phrase = index_.Find(key);
  if (phrase == ShortKeyIndex::kAbsent || source_length > max_source_length_) return;
  const std::array<PackedLog, 256>& logs = LogsByCode();
  PhrasePair pair;
  for (const uint8_t *at = &bytes_[starts_[phrase]], *end = &bytes_[starts_[phrase + 1]];
       at < end;) {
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
      pair.word_pairs[i] = both >> kPositionBits;
      pair.order[i] = both % (1 << kPositionBits);
    }
    pair.links = PhraseLinks(links);
    for (int i = 0; i < pair.target_length; ++i) pair.target[i] = ReadVarint(at);
    pair.CountUnlinked(source_length);
    if (!pair.IsSound(source_length, target_words_) || !take(pair)) return;
  }
}

}  // namespace weft
