#include "align/taught_words.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "align/new_pairs.h"
#include "align/tables.h"
#include "base/status.h"
#include "base/storage/bounds.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

// What each use of a word counts for, as a share of the next newer one.
constexpr float kOlderShare = 0.9F;
constexpr float kLeastTaughtCount = 0.05F;
// Corrections of this many source words have a Bulk() of a half.
constexpr float kWordsOfHalfBulk = 300;
// In text that is like the corrections, the corpus counts as much as they do, and this many words
// more.
constexpr float kWordsOfCorpus = 1000;

// By the ids of `words`, their ids in `other`.
std::vector<WordId> IdsIn(const Vocabulary& other, const Vocabulary& words) {
  std::vector<WordId> ids(words.size(), kUnknownWord);
  for (WordId word = kFirstWord; word < words.size(); ++word)
    ids[word] = other.Find(words.Word(word));
  return ids;
}

// A noun may go without a link as a part of a compound, but its usual translation does not.
float ContentOfSource(const AlignerTables& tables, WordId word) {
  constexpr float kUsualTranslation = 0.2F;
  float content = ContentOf(tables.source, word);
  const WordId row = tables.KnownSource(word);
  for (const LexiconSlot& slot : tables.slots.Slice(tables.starts[row], tables.starts[row + 1])) {
    if (slot.target != kUnknownWord && slot.forward >= kUsualTranslation)
      content = std::max(content, ContentOf(tables.target, slot.target));
  }
  return content;
}

// What each source word of one pair is translated as: the rarest of the words that it is linked to.
// `source_ids` and `target_ids` lead to the aligner's ids.
std::vector<TaughtWords::Translation> TranslationsInPair(WordSpan source, WordSpan target,
                                                         absl::Span<const Link> links,
                                                         const WordAligner& aligner,
                                                         WordSpan source_ids, WordSpan target_ids) {
  constexpr float kLeastUsual = 0.02F;
  constexpr int kMostLinksOfTerm = 2;  // It may bring an article.
  const auto frequency = [&](int32_t j) { return aligner.TargetUnigram(target_ids[target[j]]); };
  std::vector<int32_t> rarest(source.size(), -1);
  std::vector<int> source_links(source.size());
  std::vector<int> target_links(target.size());
  for (const Link link : links) {
    int32_t& best = rarest[link.source];
    if (best < 0 || frequency(link.target) < frequency(best)) best = link.target;
    ++source_links[link.source];
    ++target_links[link.target];
  }
  std::vector<TaughtWords::Translation> translations(source.size());
  std::vector<bool> is_usual(source.size());
  for (size_t i = 0; i < source.size(); ++i) {
    const WordId word = source_ids[source[i]];
    is_usual[i] =
        rarest[i] < 0
            ? aligner.SourceGivenTarget(word, kNullWord) > aligner.SourceUnigram(word)
            : aligner.TargetGivenSource(target_ids[target[rarest[i]]], word) >= kLeastUsual;
  }
  const auto unusual = static_cast<float>(std::count(is_usual.begin(), is_usual.end(), false));
  for (size_t i = 0; i < source.size(); ++i) {
    if (rarest[i] < 0) continue;
    translations[i].target = target[rarest[i]];
    if (source_links[i] <= kMostLinksOfTerm && target_links[rarest[i]] == 1)
      translations[i].as_term = ContentOf(aligner.tables().target, target_ids[target[rarest[i]]]) /
                                (unusual + (is_usual[i] ? 1 : 0));
  }
  return translations;
}

}  // namespace

std::string TaughtWords::SourceSpelling(absl::string_view token, bool is_known) {
  return !is_known && ShapeOf(token) == CaseShape::kCapitalized ? ToLower(token, "")
                                                                : std::string(token);
}

TaughtWords TaughtWords::Learn(const ParallelCorpus& pairs, const CorpusLinks& links,
                               const WordAligner& aligner, const Vocabulary& source_words,
                               const Vocabulary& target_words) {
  const std::vector<WordId> source_ids = IdsIn(source_words, pairs.source.words);
  const std::vector<WordId> target_ids = IdsIn(target_words, pairs.target.words);
  std::vector<std::vector<Translation>> rows(pairs.source.words.size());
  std::vector<float> next_counts(rows.size(), 1);
  for (size_t n = 0; n < pairs.size(); ++n) {
    const WordSpan source = pairs.source.sentences[n];
    const std::vector<Translation> chosen = TranslationsInPair(
        source, pairs.target.sentences[n], links[n], aligner, source_ids, target_ids);
    for (size_t i = 0; i < source.size(); ++i) {
      float& count = next_counts[source[i]];
      if (count < kLeastTaughtCount) continue;
      std::vector<Translation>& row = rows[source[i]];
      auto same = std::find_if(row.begin(), row.end(), [&](const Translation& each) {
        return each.target == chosen[i].target;
      });
      if (same == row.end()) same = row.insert(row.end(), {chosen[i].target});
      same->count += count;
      same->as_term += count * chosen[i].as_term;
      count *= kOlderShare;
    }
  }
  std::vector<uint32_t> starts = {0};
  std::vector<Translation> all;
  for (std::vector<Translation>& row : rows) {
    std::stable_sort(row.begin(), row.end(),
                     [](const Translation& a, const Translation& b) { return a.count > b.count; });
    all.insert(all.end(), row.begin(), row.end());
    starts.push_back(all.size());
  }
  TaughtWords words;
  words.source_words_ = pairs.source.words;
  words.target_words_ = pairs.target.words;
  std::vector<uint32_t> uses(rows.size());
  for (const WordId word : pairs.source.sentences.words()) ++uses[word];
  uses[kUnknownWord] = pairs.source.sentences.words().size();
  words.uses_ = Array<uint32_t>(std::move(uses));
  std::vector<float> contents(rows.size());
  for (WordId word = kFirstWord; word < contents.size(); ++word) {
    if (IsLetter(CharacterAt(pairs.source.words.Word(word), 0).code))
      contents[word] = ContentOfSource(aligner.tables(), source_ids[word]);
  }
  words.contents_ = Array<float>(std::move(contents));
  words.starts_ = Array<uint32_t>(std::move(starts));
  words.translations_ = Array<Translation>(std::move(all));
  return words;
}

absl::StatusOr<TaughtWords> TaughtWords::Load(const PartReader& part) {
  TaughtWords words;
  WEFT_ASSIGN_OR_RETURN(words.source_words_, Vocabulary::Load(part.Scope("source")));
  WEFT_ASSIGN_OR_RETURN(words.target_words_, Vocabulary::Load(part.Scope("target")));
  WEFT_ASSIGN_OR_RETURN(words.starts_, part.Get<uint32_t>("starts"));
  WEFT_ASSIGN_OR_RETURN(words.translations_, part.Get<Translation>("translations"));
  WEFT_ASSIGN_OR_RETURN(words.uses_, part.Get<uint32_t>("uses"));
  if (words.uses_.size() != words.source_words_.size()) return part.Damaged("uses");
  WEFT_ASSIGN_OR_RETURN(words.contents_, part.Get<float>("contents"));
  if (words.contents_.size() != words.uses_.size()) return part.Damaged("contents");
  if (!AreStarts(words.starts_, words.source_words_.size(), words.translations_.size()) ||
      !AllBelow(words.translations_, words.target_words_.size(), &Translation::target)) {
    return part.Damaged("translations");
  }
  return words;
}

void TaughtWords::Save(const PartWriter& part) const {
  source_words_.Save(part.Scope("source"));
  target_words_.Save(part.Scope("target"));
  part.Put("uses", uses_);
  part.Put("contents", contents_);
  part.Put("starts", starts_);
  part.Put("translations", translations_);
}

float TaughtWords::Bulk() const {
  const auto total = static_cast<float>(uses_[kUnknownWord]);
  return total / (total + kWordsOfHalfBulk);
}

float TaughtWords::LogOdds(WordId source, float probability) const {
  const auto total = static_cast<float>(uses_[kUnknownWord]);
  const float corpus = total + kWordsOfCorpus;
  const float uses = source == kUnknownWord ? 0 : static_cast<float>(uses_[source]);
  return std::log((corpus + uses / probability) / (corpus + total));
}

WordId TaughtWords::FindSource(absl::string_view token) const {
  const WordId id = source_words_.Find(token);
  return id != kUnknownWord ? id : source_words_.Find(SourceSpelling(token, /*is_known=*/false));
}

}  // namespace weft
