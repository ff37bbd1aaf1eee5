#include "lm/mixture_merge.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "lm/table_builder.h"

namespace weft {
namespace {

absl::Status CollectWordLms(const LanguageModel& lm, std::vector<const WordLm*>& found) {
  if (lm.form() == LmForm::kWord) {
    found.push_back(static_cast<const WordLm*>(&lm));
    return absl::OkStatus();
  }
  if (lm.form() != LmForm::kMixture) {
    return absl::InvalidArgumentError(
        absl::StrCat("an ARPA file can hold a mixture of word LMs only, and one is a ",
                     LmFormName(lm.form()), " LM"));
  }
  for (const auto& part : static_cast<const MixtureLm&>(lm).parts()) {
    WEFT_RETURN_IF_ERROR(CollectWordLms(*part, found));
  }
  return absl::OkStatus();
}

// The distinct n-grams of one length, in the order of their ids, end to end.
struct MergedLayer {
  WordSpan Ngram(size_t i) const { return WordSpan(words).subspan(i * length, length); }
  size_t size() const { return words.size() / length; }

  size_t length = 1;
  std::vector<WordId> words;
  std::vector<TableBuilder::Scores> scores;
};

MergedLayer UnionOfNgrams(const std::vector<const WordLm*>& lms, const Vocabulary& words,
                          int length) {
  MergedLayer all;
  all.length = length;
  for (const WordLm* lm : lms) {
    if (lm->order() < length) continue;
    std::vector<WordId> ids(lm->words().size());
    for (WordId id = 0; id < ids.size(); ++id) {
      ids[id] = id < kFirstWord ? id : words.Find(lm->words().Word(id));
    }
    lm->ngrams().ForEachNgram(length, [&](WordSpan ngram, float /*log10*/, float /*backoff*/) {
      for (const WordId id : ngram) all.words.push_back(ids[id]);
    });
  }
  std::vector<size_t> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](size_t a, size_t b) { return all.Ngram(a) < all.Ngram(b); });
  MergedLayer distinct;
  distinct.length = length;
  for (size_t i = 0; i < order.size(); ++i) {
    const WordSpan ngram = all.Ngram(order[i]);
    if (i > 0 && ngram == all.Ngram(order[i - 1])) continue;
    distinct.words.insert(distinct.words.end(), ngram.begin(), ngram.end());
  }
  return distinct;
}

// The mixture's log10 for the last word of each n-gram, less its first `dropped` words.
std::vector<float> ScoreLastWords(const MixtureLm& mixture, const MergedLayer& layer,
                                  size_t dropped, int threads) {
  std::vector<float> log10s(layer.size());
  ParallelRanges(layer.size(), threads, [&](size_t begin, size_t end) {
    LmBatch batch;
    batch.begin_sentence = false;
    for (size_t i = begin; i < end; ++i) {
      for (const WordId word : layer.Ngram(i).subspan(dropped)) batch.Add(word);
      batch.EndSequence();
    }
    const std::vector<WordScore> scores = mixture.ScoreBatch(batch);
    for (size_t i = begin; i < end; ++i) {
      const bool starts = layer.Ngram(i).back() == kBeginSentence;
      log10s[i] = starts ? kLog10Zero : scores[batch.ends[i - begin] - 1].log10;
    }
  });
  return log10s;
}

// A context's backoff is what its n-grams leave, over what they leave after the shorter context.
// Every LM holds the context and the suffix of each of its n-grams, and so does the union.
void SetBackoffs(const MergedLayer& longer, const std::vector<float>& shorter_log10s,
                 MergedLayer& contexts) {
  constexpr double kRounding = 1e-6;
  size_t next = 0;
  for (size_t c = 0; c < contexts.size(); ++c) {
    double left = 1;
    double left_below = 1;
    for (; next < longer.size() && longer.Ngram(next).first(contexts.length) == contexts.Ngram(c);
         ++next) {
      left -= std::pow(10.0, longer.scores[next].log10);
      left_below -= std::pow(10.0, shorter_log10s[next]);
    }
    contexts.scores[c].backoff =
        static_cast<float>(std::log10(std::max(left, kRounding) / std::max(left_below, kRounding)));
  }
}

}  // namespace

absl::Status CheckMergeable(const MixtureLm& mixture) {
  std::vector<const WordLm*> lms;
  return CollectWordLms(mixture, lms);
}

absl::StatusOr<WordLm> MergeMixture(const MixtureLm& mixture, int threads) {
  std::vector<const WordLm*> lms;
  WEFT_RETURN_IF_ERROR(CollectWordLms(mixture, lms));
  const auto scored_layer = [&](int length) {
    MergedLayer layer = UnionOfNgrams(lms, mixture.words(), length);
    layer.scores.reserve(layer.size());
    for (const float log10 : ScoreLastWords(mixture, layer, 0, threads)) {
      layer.scores.push_back({log10, 0});
    }
    return layer;
  };
  std::optional<TableBuilder> builder;
  MergedLayer layer = scored_layer(1);
  for (int length = 1; length <= mixture.order(); ++length) {
    MergedLayer longer = scored_layer(length + 1);
    SetBackoffs(longer, ScoreLastWords(mixture, longer, 1, threads), layer);
    if (builder) {
      builder->Add(length, layer.words, layer.scores);
    } else {
      builder.emplace(mixture.order(), layer.scores);
    }
    layer = std::move(longer);
  }
  const NgramTable table = std::move(*builder).Build(threads);
  WEFT_ASSIGN_OR_RETURN(NgramModel ngrams, NgramModel::Compile(table, NgramLayout::kFast, threads));
  return WordLm(mixture.words(), std::move(ngrams));
}

}  // namespace weft
