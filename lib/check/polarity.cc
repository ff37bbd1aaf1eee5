// Learning which words negate a sentence, in any language, from parallel text.
//
// A few seed words label the sentences of one side as negative or not. A decision list then
// explains those labels by the words of the other side: it takes the word that explains the most,
// sets aside the sentences that have it, and goes on with the rest. So a word such as "could",
// which only keeps company with "not", gets no credit. The list labels the pairs again for the
// first side, and that side once more for the second. After its first list, the second side's
// idioms are set aside, or the first side would learn "must" as a negation.

#include "check/polarity.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "absl/strings/str_split.h"

namespace weft {
namespace {

struct SeedWords {
  absl::string_view languages;
  absl::string_view words;  // As tokens, by Weft's tokeniser and by Moses'.
};

// Only words that nearly always negate. The first row that has one of the two languages is used.
constexpr SeedWords kSeedWords[] = {
    {"en", "not no never cannot nothing nobody without 't n't &apos;t n&apos;t"},
    {"de", "nicht kein keine keinen keiner nie niemals nichts ohne"},
    {"fr", "pas aucun aucune jamais rien sans"},
    {"es", "no nunca ningún ninguna nada sin"},
    {"pt gl", "não non nunca nenhum nenhuma nada sem"},
    {"it", "non nessun nessuna mai niente senza"},
    {"ca", "no mai sense"},
    {"ro", "nu niciun nicio niciodată nimic fără"},
    {"nl", "niet geen nooit niets zonder"},
    {"sv", "inte ej ingen inga inget aldrig utan"},
    {"da no nb nn", "ikke ikkje ingen aldrig aldri uden uten"},
    {"fi", "ei en et emme eivät älä ilman"},
    {"et", "ei pole mitte ära ilma"},
    {"ru", "не нет нельзя никогда без"},
    {"uk be", "не немає няма ніколи без"},
    {"bg mk", "не няма нема без"},
    {"sr hr bs sl", "ne nije nema ni bez brez не није нема без"},
    {"pl", "nie nigdy bez"},
    {"hu", "nem ne nincs sem soha nélkül"},
    {"el", "δεν δε μην μη όχι χωρίς"},
    {"ga", "ní níl níor nach gan"},
    {"id ms", "tidak tak bukan jangan belum tanpa"},
    {"vi", "không chưa đừng chẳng"},
    {"hi mr", "नहीं न मत बिना नाही"},
    {"ar", "لا لم لن ليس غير بدون"},
    {"he", "לא אין ללא בלי"},
    {"th", "ไม่ อย่า"},
    {"zh", "不 没 没有 未 无法 不能 不是 不要 沒 沒有 無法"},
    {"ja", "ない なかっ ません なく"},
    {"cs sk", "ne nie není nelze nemožno nejsou žádný žádné bez"},
    {"tr", "değil yok asla"},
    {"ko", "않습니다 않는 않은 없습니다 없는 없음 안 못"},
};

constexpr size_t kMostPairs = 200'000;
constexpr int kLongestList = 60;
constexpr float kSeedNegativity = 0.97F;
// Every word counts as seen this often more, in sentences that it did not make negative.
constexpr float kPriorCount = 2.5;
// A particle of negation is in at least this share of the negative sentences, and seldom elsewhere.
constexpr float kLeastParticleShare = 0.1F;
constexpr float kLeastParticlePrecision = 0.8F;

// Those of `words`, or none if the row is not for `language`.
std::vector<WordId> SeedsIn(const SeedWords& row, absl::string_view language,
                            const Vocabulary& words) {
  std::vector<WordId> seeds;
  const std::vector<absl::string_view> languages = absl::StrSplit(row.languages, ' ');
  if (std::count(languages.begin(), languages.end(), language) == 0) return seeds;
  for (const absl::string_view word : absl::StrSplit(row.words, ' ')) {
    if (const WordId id = words.Find(word); id != kUnknownWord) seeds.push_back(id);
  }
  return seeds;
}

// Evenly spaced sentences.
Sentences SampleForPolarity(const Sentences& text) {
  Sentences sample;
  for (size_t i = 0; i < text.size(); i += 1 + text.size() / kMostPairs) sample.Add(text[i]);
  return sample;
}

// The distinct words of each sentence, but for the negative words of idioms.
Sentences BagsOfWords(const Sentences& text, const NegationIdioms& idioms = {}) {
  Sentences bags;
  std::vector<WordId> bag;
  for (size_t i = 0; i < text.size(); ++i) {
    bag.clear();
    for (size_t at = 0; at < text[i].size(); ++at) {
      if (!idioms.Holds(text[i], at)) bag.push_back(text[i][at]);
    }
    std::sort(bag.begin(), bag.end());
    bag.erase(std::unique(bag.begin(), bag.end()), bag.end());
    bags.Add(bag);
  }
  return bags;
}

std::vector<bool> LabelSentences(const Sentences& bags, const std::vector<Polarity>& polarities) {
  const auto negates = [&](WordId word) { return polarities[word].negativity > 0.5F; };
  std::vector<bool> negative(bags.size());
  for (size_t i = 0; i < bags.size(); ++i) {
    negative[i] = std::any_of(bags[i].begin(), bags[i].end(), negates);
  }
  return negative;
}

// The sentences that have a word, among those that the list has not explained yet.
struct LabelCounts {
  float Precision() const { return negative / (all + kPriorCount); }

  float all = 0;
  float negative = 0;
};

// The `seeds` start the list.
std::vector<Polarity> ExplainLabels(const Sentences& bags, const std::vector<bool>& negative,
                                    size_t vocabulary_size, WordSpan seeds) {
  std::vector<LabelCounts> counts(vocabulary_size);
  const auto count = [&](size_t sentence, float times) {
    for (const WordId word : bags[sentence]) {
      counts[word].all += times;
      if (negative[sentence]) counts[word].negative += times;
    }
  };
  std::vector<size_t> unexplained(bags.size());
  std::iota(unexplained.begin(), unexplained.end(), 0);
  for (const size_t sentence : unexplained) count(sentence, 1);

  std::vector<Polarity> polarities(vocabulary_size);
  const auto negatives = static_cast<float>(std::count(negative.begin(), negative.end(), true));
  for (size_t word = 0; word < vocabulary_size; ++word) {
    if (counts[word].negative >= kLeastParticleShare * negatives &&
        counts[word].Precision() >= kLeastParticlePrecision) {
      polarities[word].concord = counts[word].Precision();
    }
  }
  const auto take = [&](WordId word, float negativity) {
    polarities[word].negativity = negativity;
    const auto set_aside = [&](size_t sentence) {
      const bool has = std::binary_search(bags[sentence].begin(), bags[sentence].end(), word);
      if (has) count(sentence, -1);
      return has;
    };
    unexplained.erase(std::remove_if(unexplained.begin(), unexplained.end(), set_aside),
                      unexplained.end());
  };
  for (const WordId seed : seeds) take(seed, kSeedNegativity);
  // The words that mostly negate come first, and then those that often do.
  for (const float least : {0.5F, 0.2F}) {
    const auto gain = [least](LabelCounts word) { return word.negative - least * word.all; };
    for (int length = 0; length < kLongestList; ++length) {
      const auto best = std::max_element(counts.begin(), counts.end(),
                                         [&](auto a, auto b) { return gain(a) < gain(b); });
      if (gain(*best) < 1) break;
      take(best - counts.begin(), best->Precision());
    }
  }
  for (size_t word = 0; word < vocabulary_size; ++word) {
    Polarity& polarity = polarities[word];
    polarity.negativity = std::max(polarity.negativity, counts[word].Precision());
    polarity.concord = std::max(polarity.concord, polarity.negativity);
  }
  return polarities;
}

// The result's `source` is for the side that has the seeds.
Polarities LearnFromSeeds(const Corpus& seeded, const Corpus& other, WordSpan seeds) {
  const Sentences seeded_bags = BagsOfWords(SampleForPolarity(seeded.sentences));
  const Sentences other_text = SampleForPolarity(other.sentences);
  Sentences other_bags = BagsOfWords(other_text);
  std::vector<Polarity> own(seeded.words.size());
  for (const WordId seed : seeds) own[seed].negativity = kSeedNegativity;
  const auto learn_other = [&] {
    return ExplainLabels(other_bags, LabelSentences(seeded_bags, own), other.words.size(), {});
  };
  std::vector<bool> negates;
  for (const Polarity& word : learn_other()) negates.push_back(word.concord > 0.5F);
  const NegationIdioms idioms =
      NegationIdioms::Learn(other_text, negates, LabelSentences(seeded_bags, own));
  other_bags = BagsOfWords(other_text, idioms);
  own = ExplainLabels(seeded_bags, LabelSentences(other_bags, learn_other()), own.size(), seeds);
  return {{own}, {learn_other(), idioms}};
}

}  // namespace

Polarities LearnPolarities(const ParallelCorpus& corpus, absl::string_view source_language,
                           absl::string_view target_language) {
  for (const SeedWords& row : kSeedWords) {
    if (const auto seeds = SeedsIn(row, source_language, corpus.source.words); !seeds.empty()) {
      return LearnFromSeeds(corpus.source, corpus.target, seeds);
    }
    if (const auto seeds = SeedsIn(row, target_language, corpus.target.words); !seeds.empty()) {
      Polarities swapped = LearnFromSeeds(corpus.target, corpus.source, seeds);
      return {std::move(swapped.target), std::move(swapped.source)};
    }
  }
  return {{std::vector<Polarity>(corpus.source.words.size())},
          {std::vector<Polarity>(corpus.target.words.size())}};
}

}  // namespace weft
