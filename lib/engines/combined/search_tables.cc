#include "engines/combined/search_tables.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "base/hash.h"
#include "base/log.h"
#include "base/parallel/jobs.h"

namespace weft {
namespace {

constexpr uint32_t kMostAffinityClasses = 512;  // Rarer classes share the last row and column.

// A shorter stem says little: "news" is not "new".
constexpr size_t kShortestStem = 4;

// The jump model sees a little past the limit, as phrases have jumps of their own inside.
constexpr int kReachPastLimit = 2;

}  // namespace

void AnnotatePair(const Bilanguage& bilanguage, const SearchLms& lms,
                  absl::Span<const LmWord> lm_words, WordSpan source, PhrasePair& pair) {
  Links links;
  pair.links.AppendTo(0, 0, links);
  const Labelling labelling = bilanguage.Label(source, pair.Target(), links);
  std::copy(labelling.order.begin(), labelling.order.end(), pair.order.begin());
  const std::vector<PairId> pairs = labelling.InTargetOrder();
  std::copy(pairs.begin(), pairs.end(), pair.word_pairs.begin());
  std::array<LmWord, kMaxPhraseLength> words;
  for (int i = 0; i < pair.target_length; ++i) words[i] = lm_words[pair.target[i]];
  for (const SearchLm lm : {kWordLm, kClassLm, kPairLm})
    pair.lm_estimates[lm] =
        PackedLog(lms.Estimate(lm, {{words.data(), pair.target_length}, pairs}));
}

absl::StatusOr<SearchTables> SearchTables::Train(
    const ParallelCorpus& corpus, const CorpusLinks& links, const SearchTableInputs& inputs,
    const CombinedOptions& options, const Communicator& comm, const Checkpoints& checkpoints) {
  SearchTables tables;
  const auto annotate = [&](WordSpan source, PhrasePair& pair) {
    AnnotatePair(inputs.bilanguage, inputs.lms, inputs.lms.words(), source, pair);
  };
  const auto train_phrases = [&](const Communicator&, const Checkpoints&) -> absl::Status {
    WEFT_ASSIGN_OR_RETURN(tables.phrases_,
                          EstimatePhrases(corpus, links,
                                          {inputs.source_classes, inputs.target_classes,
                                           inputs.aligner, inputs.bilanguage, annotate},
                                          options, comm.threads()));
    return absl::OkStatus();
  };
  // Its threads often wait for each other, so it takes only its share of the cores. The phrases
  // take far longer, and so ask for all.
  const auto train_order = [&](const Communicator& own, const Checkpoints&) {
    SourceOrders orders;
    for (size_t i = 0; i < corpus.size(); ++i) {
      const WordSpan source = corpus.source.sentences[i];
      orders.Add(TargetOrder(
          source.size(), inputs.bilanguage.Owners(source, corpus.target.sentences[i], links[i])));
    }
    tables.distortion_limit_ = options.distortion_limit.value_or(ChooseDistortionLimit(orders));
    tables.jumps_ =
        JumpModel::Train(corpus.source.sentences, inputs.source_classes, orders,
                         tables.distortion_limit_ + kReachPastLimit, inputs.seed, own.threads());
    if (options.quantize) tables.jumps_ = tables.jumps_.Quantized();
    return absl::OkStatus();
  };
  const Job phrases = {
      "phrases", train_phrases,
      [&](const PartWriter& part) { tables.phrases_.Save(part.Scope("phrases")); },
      [&](const PartReader& part) { return tables.LoadPhrases(part, corpus.target.words.size()); }};
  const Job order = {"order", train_order, [&](const PartWriter& part) { tables.SaveOrder(part); },
                     [&](const PartReader& part) { return tables.LoadOrder(part); }};
  WEFT_RETURN_IF_ERROR(RunJobs({phrases, order}, comm, checkpoints));
  tables.CountAffinities(corpus.target.sentences, inputs.lms);
  tables.SetLanguage(inputs.source_language);
  tables.IndexStems(corpus.source);
  LogInfo("  distortion limit " + std::to_string(tables.distortion_limit_));
  return tables;
}

void SearchTables::CountAffinities(const Sentences& target, const SearchLms& lms) {
  const size_t classes = affinity_classes_ =
      std::min<size_t>(lms.class_count(), kMostAffinityClasses);
  std::vector<float> cells(classes * classes);
  std::vector<double> totals(classes);
  for (size_t i = 0; i < target.size(); ++i) {
    uint32_t previous = kBeginClass;
    ++totals[previous];
    for (const WordId word : target[i]) {
      const uint32_t next = AffinityIndex(lms.Word(word).word_class);
      ++cells[previous * classes + next];
      ++totals[previous = next];
    }
  }
  const double all = std::accumulate(totals.begin(), totals.end(), 0.0);
  for (size_t i = 0; i < cells.size(); ++i) {
    const double expected = totals[i / classes] * totals[i % classes] / all;
    cells[i] = static_cast<float>(std::log((cells[i] + 0.3) / (expected + 0.3)));
  }
  affinities_ = Array<float>(std::move(cells));
}

void SearchTables::SetLanguage(std::string language) {
  source_language_ = std::move(language);
  if (auto stemmer = Stemmer::Create(source_language_); stemmer.ok())
    stemmer_ = *std::move(stemmer);
}

void SearchTables::IndexStems(const Corpus& source) {
  if (!stemmer_) return;
  std::vector<WordId> words;
  for (WordId id = kFirstWord; id < source.words.size(); ++id) {
    phrases_.Find(ExtendPhraseKey(0, id), {kFirstWord}, [&](const PhrasePair& /*pair*/) {
      words.push_back(id);
      return false;
    });
  }
  const std::vector<uint64_t> counts = source.sentences.Counts(source.words.size());
  std::stable_sort(words.begin(), words.end(),
                   [&](WordId a, WordId b) { return counts[a] > counts[b]; });
  std::vector<uint64_t> keys;
  keys.reserve(words.size());
  for (const WordId id : words) keys.push_back(HashBytes(stemmer_->Stem(source.words.Word(id))));
  stem_index_ = KeyIndex(keys);
  stem_words_ = Array<WordId>(std::move(words));
}

WordId SearchTables::SameStem(absl::string_view word) const {
  if (!stemmer_) return kUnknownWord;
  const std::string stem = stemmer_->Stem(word);
  if (stem.size() < kShortestStem) return kUnknownWord;
  const uint32_t found = stem_index_.Find(HashBytes(stem));
  return found == KeyIndex::kAbsent ? kUnknownWord : stem_words_[found];
}

absl::Status SearchTables::LoadPhrases(const PartReader& part, size_t target_words) {
  WEFT_ASSIGN_OR_RETURN(phrases_, PhraseTable::Load(part.Scope("phrases"), target_words));
  return absl::OkStatus();
}

absl::Status SearchTables::LoadOrder(const PartReader& part) {
  WEFT_ASSIGN_OR_RETURN(jumps_, JumpModel::Load(part.Scope("jumps")));
  WEFT_ASSIGN_OR_RETURN(distortion_limit_, part.GetValue<int32_t>("distortion_limit"));
  return distortion_limit_ >= 0 ? absl::OkStatus() : part.Damaged("distortion_limit");
}

absl::StatusOr<SearchTables> SearchTables::Load(const PartReader& part, size_t target_words) {
  SearchTables tables;
  WEFT_RETURN_IF_ERROR(tables.LoadPhrases(part, target_words));
  WEFT_RETURN_IF_ERROR(tables.LoadOrder(part));
  WEFT_ASSIGN_OR_RETURN(tables.affinity_classes_, part.GetValue<uint32_t>("affinity_classes"));
  WEFT_ASSIGN_OR_RETURN(tables.affinities_, part.Get<float>("affinities"));
  WEFT_ASSIGN_OR_RETURN(std::string language, part.GetString("source_language"));
  tables.SetLanguage(std::move(language));
  WEFT_ASSIGN_OR_RETURN(tables.stem_index_, KeyIndex::Load(part.Scope("stem_index")));
  WEFT_ASSIGN_OR_RETURN(tables.stem_words_, part.Get<WordId>("stem_words"));
  const size_t classes = tables.affinity_classes_;
  if (classes == 0 || tables.affinities_.size() != classes * classes)
    return part.Damaged("affinities");
  if (tables.stem_words_.size() != tables.stem_index_.size()) return part.Damaged("stem_words");
  return tables;
}

void SearchTables::SaveOrder(const PartWriter& part) const {
  jumps_.Save(part.Scope("jumps"));
  part.PutValue("distortion_limit", distortion_limit_);
}

void SearchTables::Save(const PartWriter& part) const {
  phrases_.Save(part.Scope("phrases"));
  SaveOrder(part);
  part.PutValue("affinity_classes", affinity_classes_);
  part.Put("affinities", affinities_);
  part.Put("source_language", source_language_);
  stem_index_.Save(part.Scope("stem_index"));
  part.Put("stem_words", stem_words_);
}

}  // namespace weft
