#include "text/vocabulary.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/hash.h"
#include "base/storage/bounds.h"

namespace weft {
namespace {

WordId IdAt(uint32_t position) {
  return position == KeyIndex::kAbsent ? kUnknownWord : position + kFirstWord;
}

}  // namespace

Vocabulary::Vocabulary() : Vocabulary(VocabularyBuilder().Build()) {}

Vocabulary::Vocabulary(Array<char> text, Array<uint64_t> offsets, KeyIndex index)
    : text_(std::move(text)), offsets_(std::move(offsets)), index_(std::move(index)) {}

absl::StatusOr<Vocabulary> Vocabulary::Load(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(Array<char> text, part.Get<char>("text"));
  WEFT_ASSIGN_OR_RETURN(Array<uint64_t> offsets, part.Get<uint64_t>("offsets"));
  WEFT_ASSIGN_OR_RETURN(KeyIndex index, KeyIndex::Load(part.Scope("index")));
  if (!AreStarts(offsets, index.size() + kFirstWord, text.size())) return part.Damaged("offsets");
  return Vocabulary(std::move(text), std::move(offsets), std::move(index));
}

void Vocabulary::Save(const PartWriter& part) const {
  part.Put("text", text_);
  part.Put("offsets", offsets_);
  index_.Save(part.Scope("index"));
}

WordId Vocabulary::Find(absl::string_view word) const { return IdAt(index_.Find(HashBytes(word))); }

std::vector<WordId> Vocabulary::FindAll(absl::Span<const std::string> words) const {
  std::vector<WordId> ids;
  ids.reserve(words.size());
  for (const std::string& word : words) ids.push_back(Find(word));
  return ids;
}

void Vocabulary::FindAll(absl::Span<const absl::string_view> words, absl::Span<WordId> ids) const {
  std::array<uint64_t, 32> hashes;
  for (size_t begin = 0; begin < words.size(); begin += hashes.size()) {
    const size_t count = std::min(hashes.size(), words.size() - begin);
    for (size_t i = 0; i < count; ++i) index_.Prefetch(hashes[i] = HashBytes(words[begin + i]));
    for (size_t i = 0; i < count; ++i) ids[begin + i] = IdAt(index_.Find(hashes[i]));
  }
}

VocabularyBuilder::VocabularyBuilder() : offsets_{0}, slots_(64) {
  for (const absl::string_view marker : {"<unk>", "<s>", "</s>"}) {
    text_.insert(text_.end(), marker.begin(), marker.end());
    offsets_.push_back(text_.size());
  }
}

VocabularyBuilder::VocabularyBuilder(const Vocabulary& words) : VocabularyBuilder() {
  for (WordId id = kFirstWord; id < words.size(); ++id) Add(words.Word(id));
}

VocabularyBuilder::Slot& VocabularyBuilder::SlotFor(uint64_t hash) {
  for (uint64_t probe = hash;; ++probe) {
    Slot& slot = slots_[probe & (slots_.size() - 1)];
    if (slot.id == kUnknownWord || slot.hash == hash) return slot;
  }
}

WordId VocabularyBuilder::Add(absl::string_view word) { return Add(word, HashBytes(word)); }

void VocabularyBuilder::AddAll(absl::Span<const absl::string_view> words, absl::Span<WordId> ids) {
  std::array<uint64_t, 32> hashes;
  for (size_t begin = 0; begin < words.size(); begin += hashes.size()) {
    const size_t count = std::min(hashes.size(), words.size() - begin);
    for (size_t i = 0; i < count; ++i) {
      hashes[i] = HashBytes(words[begin + i]);
      __builtin_prefetch(&slots_[hashes[i] & (slots_.size() - 1)]);
    }
    for (size_t i = 0; i < count; ++i) ids[begin + i] = Add(words[begin + i], hashes[i]);
  }
}

WordId VocabularyBuilder::Add(absl::string_view word, uint64_t hash) {
  Slot& slot = SlotFor(hash);
  if (slot.id != kUnknownWord) return slot.id;
  const auto id = static_cast<WordId>(size());
  slot = {hash, id};
  text_.insert(text_.end(), word.begin(), word.end());
  offsets_.push_back(text_.size());
  hashes_.push_back(hash);
  if (2 * hashes_.size() > slots_.size()) {
    slots_.assign(2 * slots_.size(), Slot());
    for (WordId i = 0; i < hashes_.size(); ++i) SlotFor(hashes_[i]) = {hashes_[i], i + kFirstWord};
  }
  return id;
}

Vocabulary VocabularyBuilder::Build() const {
  return {Array<char>(text_), Array<uint64_t>(offsets_), KeyIndex(hashes_)};
}

}  // namespace weft
