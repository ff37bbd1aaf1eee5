#include "check/evidence.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "check/numbers.h"
#include "check/polarity.h"
#include "text/spelling.h"
#include "text/tokenize/token.h"

namespace weft {
namespace {

// One word of a pair, with what the other side says of it.
struct ExaminedWord {
  WordFacts facts;
  bool copied = false;
  bool taught = false;   // A correction has it as the translation of a word of the other side.
  int32_t partner = -1;  // The word of its strongest link.
  float strength = 0;    // That link's mutual information.
};

// An unknown word is aligned as the longest known word that it starts with: its stem, or the first
// part of a compound.
WordId KnownStart(const Vocabulary& words, absl::string_view token, uint32_t letters) {
  constexpr uint32_t kShortest = 4;
  constexpr uint32_t kLongest = 24;
  for (uint32_t length = std::min(letters, kLongest); length-- > kShortest;) {
    const WordId id = words.Find(WordPrefix(token, static_cast<int>(length)));
    if (id != kUnknownWord) return id;
  }
  return kUnknownWord;
}

struct ExaminedSide {
  ExaminedSide(const LanguageProfile& language, const Sentence& own, const Sentence& other)
      : profile(language), sentence(own), words(own.size()), aligned_ids(own.ids) {
    for (size_t i = 0; i < size(); ++i) {
      const std::string& token = own.tokens[i];
      words[i].facts = profile.Facts(own.ids[i], token);
      static_cast<Polarity&>(words[i].facts) = profile.PolarityAt(own.ids, i);
      words[i].copied = std::count(other.tokens.begin(), other.tokens.end(), token) > 0;
      characters += static_cast<float>(std::max<uint32_t>(1, words[i].facts.letters));
      if (i + 1 == size() || (words[i].facts.letters == 0 && EndsSentence(token)))
        sentence_ends.push_back(i + 1);
      if (own.ids[i] == kUnknownWord && !words[i].copied) {
        aligned_ids[i] = KnownStart(profile.words(), token, words[i].facts.letters);
      }
    }
  }

  size_t size() const { return words.size(); }

  void AddLink(int32_t at, int32_t to, float strength) {
    ExaminedWord& word = words[at];
    if (word.partner >= 0 && word.strength >= strength) return;
    word.partner = to;
    word.strength = strength;
  }

  const LanguageProfile& profile;
  const Sentence& sentence;
  std::vector<ExaminedWord> words;
  std::vector<WordId> aligned_ids;
  std::vector<size_t> sentence_ends;
  float characters = 0;
};

// A copy, or an unknown word that starts as its partner does, is as good as a link of this
// strength.
constexpr float kCopyStrength = 6;

float LinkStrength(const WordAligner& aligner, const ExaminedSide& source,
                   const ExaminedSide& target, Link link) {
  const std::string& source_token = source.sentence.tokens[link.source];
  const std::string& target_token = target.sentence.tokens[link.target];
  const WordId from = source.aligned_ids[link.source];
  const WordId to = target.aligned_ids[link.target];
  float strength = 0;
  if (from != kUnknownWord && to != kUnknownWord) {
    const WordAligner::Probabilities both = aligner.Lookup(from, to);
    strength = 0.5F * std::log(both.target_given_source / aligner.TargetUnigram(to) *
                               both.source_given_target / aligner.SourceUnigram(from));
  }
  const absl::string_view start = WordPrefix(source_token, 4);
  const bool alike = start.empty() ? from == kUnknownWord && source_token == target_token
                                   : start == WordPrefix(target_token, 4);
  return std::clamp(strength, alike ? kCopyStrength : 0, 8.0F);
}

// Links the words that the corrections have as each other's translations.
void AddTaughtLinks(const TaughtWords& taught, ExaminedSide& source, ExaminedSide& target) {
  const std::vector<WordId> ids = taught.target_words().FindAll(target.sentence.tokens);
  for (int32_t i = 0; i < static_cast<int32_t>(source.size()); ++i) {
    for (const auto& translation :
         taught.Translations(taught.FindSource(source.sentence.tokens[i]))) {
      const auto found = std::find(ids.begin(), ids.end(), translation.target);
      if (found == ids.end() || *found == kUnknownWord) continue;
      const auto j = static_cast<int32_t>(found - ids.begin());
      // Where both words have a good link already, the corrections say nothing new.
      constexpr float kGoodStrength = 2;
      if (std::min(source.words[i].strength, target.words[j].strength) < kGoodStrength) {
        const float rarity =
            -std::max(source.words[i].facts.log_probability, target.words[j].facts.log_probability);
        const float strength = std::clamp(rarity - kGoodStrength, 0.0F, kCopyStrength);
        source.AddLink(i, j, strength);
        target.AddLink(j, i, strength);
      }
      source.words[i].taught = target.words[j].taught = true;
      break;
    }
  }
}

struct BestRun {
  float sum = 0;
  ProblemSpan span;
};

BestRun FindBestRun(absl::Span<const float> values) {
  BestRun best;
  BestRun current;
  for (int32_t i = 0; i < static_cast<int32_t>(values.size()); ++i) {
    if (current.sum <= 0) current = {0, {i, i}};
    current.sum += values[i];
    current.span.end = i + 1;
    if (current.sum > best.sum) best = current;
  }
  return best;
}

template <typename Iterator>
float BestPrefixSum(Iterator value, Iterator end) {
  float best = 0;
  for (float sum = 0; value != end; ++value) best = std::max(best, sum += *value);
  return best;
}

float MeanOf(absl::Span<const float> values) {
  return std::accumulate(values.begin(), values.end(), 0.0F) / static_cast<float>(values.size());
}

// Sums grow with a text's length, and a few large ones would decide a linear model's fit.
float Damped(float sum) { return std::copysign(std::log1p(std::abs(sum)), sum); }

void AddLinkClues(const ExaminedSide& side, SideEvidence& evidence) {
  constexpr float kUnexplainedIfOmitted = 0.85F;
  std::vector<float> ratios;
  float strength = 0;
  float linked = 0;
  float jumps = 0;
  int32_t previous = -1;
  for (const ExaminedWord& word : side.words) {
    // The rarer a word, the likelier that its translation here is one that training never saw.
    const float unseen = 0.06F + 0.5F / (1 + word.facts.count / 3);
    const float usual =
        std::min(kUnexplainedIfOmitted, word.facts.unlinked + (1 - word.facts.unlinked) * unseen);
    const float explained = word.partner < 0 ? 0 : std::min(1.0F, 0.3F + word.strength / 4);
    ratios.push_back((1 - explained) * std::log(kUnexplainedIfOmitted / usual) +
                     explained * std::log((1 - kUnexplainedIfOmitted) / (1 - usual)));
    if (word.partner < 0) continue;
    strength += word.strength;
    ++linked;
    if (std::abs(word.partner - std::exchange(previous, word.partner)) > 2) ++jumps;
  }
  const BestRun run = FindBestRun(ratios);
  evidence.unexplained = run.span;
  evidence.clues[kUnexplainedRun] = Damped(run.sum);
  evidence.clues[kUnexplainedEdge] = Damped(std::max(
      BestPrefixSum(ratios.begin(), ratios.end()), BestPrefixSum(ratios.rbegin(), ratios.rend())));
  for (size_t i = 0, begin = 0; i < side.sentence_ends.size() && side.sentence_ends.size() > 1;
       begin = side.sentence_ends[i++]) {
    const float sum = std::accumulate(&ratios[begin], ratios.data() + side.sentence_ends[i], 0.0F);
    const auto size = static_cast<float>(side.sentence_ends[i] - begin);
    evidence.clues[kUnexplainedSentence] =
        std::max(evidence.clues[kUnexplainedSentence], sum / (size + 2));
  }
  evidence.clues[kUnexplainedMean] = MeanOf(ratios);
  evidence.clues[kLinkStrength] = strength / static_cast<float>(side.size());
  evidence.clues[kJumps] = jumps / (linked + 1);
}

void AddLengthClues(const ExaminedSide& side, const ExaminedSide& other, SideEvidence& evidence) {
  const float expected =
      other.characters * side.profile.mean_characters() / other.profile.mean_characters();
  evidence.clues[kExcessLength] =
      Damped((side.characters - expected) / std::sqrt(side.characters + expected));
  evidence.clues[kLogLengthRatio] = std::log((side.characters + 3) / (expected + 3));
  evidence.clues[kLoneEndMark] = static_cast<float>(EndsSentence(side.sentence.tokens.back()) &&
                                                    !EndsSentence(other.sentence.tokens.back()));
  evidence.clues[kExtraSentences] =
      static_cast<float>(side.sentence_ends.size() > other.sentence_ends.size());
  evidence.clues[kShortness] = 1 / static_cast<float>(side.size());
}

void AddLanguageClues(const ExaminedSide& side, const ExaminedSide& other, SideEvidence& evidence) {
  constexpr float kMostPerWord = 6;
  std::vector<float> copies(side.size());
  std::vector<float> odds(side.size());
  float words = 0, copied_words = 0, letters = 0, unknown_letters = 0, cost = 0;
  for (size_t i = 0; i < side.size(); ++i) {
    const ExaminedWord& word = side.words[i];
    if (word.facts.letters == 0) continue;
    const std::string& token = side.sentence.tokens[i];
    ++words;
    if (word.taught && (word.copied || side.sentence.ids[i] == kUnknownWord)) continue;
    odds[i] = std::clamp(other.profile.LogProbability(token) - word.facts.log_probability,
                         -kMostPerWord, kMostPerWord);
    if (word.copied) {
      // The other side's profile knows whether the token is one that translators keep.
      const float kept = other.profile.Facts(other.profile.words().Find(token), token).copied;
      copies[i] = std::min(kMostPerWord, -std::log(kept));
      copied_words += 1 - kept;
      odds[i] *= 1 - std::max(kept, side.sentence.ids[i] == kUnknownWord ? 0 : word.facts.copied);
    } else {
      copies[i] = -kMostPerWord / 2;
      const auto size = static_cast<float>(word.facts.letters + 1);
      letters += size;
      cost += std::min(-word.facts.log_probability, 4 * size);
      if (side.sentence.ids[i] == kUnknownWord) unknown_letters += size;
    }
  }
  const BestRun copied = FindBestRun(copies);
  evidence.copied = copied.span;
  evidence.clues[kCopiedRun] = Damped(copied.sum);
  evidence.clues[kCopiedShare] = copied_words / std::max(1.0F, words);
  evidence.clues[kOtherLanguageRun] = Damped(FindBestRun(odds).sum);
  evidence.clues[kOtherLanguageMean] =
      std::accumulate(odds.begin(), odds.end(), 0.0F) / (words + 1);
  // A short text is drawn towards what is usual.
  evidence.clues[kCostPerLetter] = (cost + 12) / (letters + 10);
  evidence.clues[kUnknownShare] = unknown_letters / (letters + 10);
}

void AddOrderClues(const ExaminedSide& side, SideEvidence& evidence) {
  std::vector<WordFacts> facts;
  facts.reserve(side.size());
  for (const ExaminedWord& word : side.words) facts.push_back(word.facts);
  std::vector<float> scores = side.profile.OrderScores(facts);
  // The model of order has not seen a taught word, and so holds nothing against its place.
  for (size_t i = 0; i < side.size(); ++i) {
    if (!side.words[i].taught || side.sentence.ids[i] != kUnknownWord) continue;
    for (const size_t at : {i, i + 1}) scores[at] = std::max(0.0F, scores[at]);
  }
  const float mean = MeanOf(scores);
  evidence.clues[kOrderMean] = mean;
  evidence.clues[kOrderSum] = mean * std::sqrt(std::min(40.0F, static_cast<float>(scores.size())));
}

// The longest run of words that each repeat the word a fixed distance before, and that is at least
// as long as that distance.
BestRun FindRepeat(const ExaminedSide& side) {
  constexpr int32_t kLongestPeriod = 30;
  const auto size = static_cast<int32_t>(side.size());
  const std::vector<std::string>& tokens = side.sentence.tokens;
  BestRun best;
  for (int32_t period = 1; period <= std::min(kLongestPeriod, size / 2); ++period) {
    BestRun run;
    for (int32_t i = period; i < size; ++i) {
      if (side.sentence.ids[i] != side.sentence.ids[i - period] ||
          tokens[i] != tokens[i - period]) {
        run = {};
        continue;
      }
      run = {run.sum + (side.words[i].facts.letters > 0 ? 1.0F : 0.0F),
             {run.span.empty() ? i : run.span.begin, i + 1}};
      if (run.span.end - run.span.begin >= period && run.sum > best.sum) best = run;
    }
  }
  return best;
}

// The probability that any of the words for which `counts` holds makes the translation negative.
template <typename Predicate>
float JointNegativity(const ExaminedSide& side, Predicate counts) {
  float none = 1;
  for (int32_t i = 0; i < static_cast<int32_t>(side.size()); ++i) {
    if (counts(i)) none *= 1 - side.words[i].facts.negativity;
  }
  return 1 - none;
}

// How negative the other side is where the translation of `span` should stand: near the links of
// its words and their neighbours. A word that translates another negation does not count.
float NegativityFacing(const ExaminedSide& side, ProblemSpan span, const ExaminedSide& other) {
  const auto is_near = [](int32_t at, int32_t begin, int32_t end) {
    return at >= begin - 2 && at < end + 2;
  };
  return JointNegativity(other, [&](int32_t at) {
    const int32_t partner = other.words[at].partner;
    if (partner >= 0 && side.words[partner].facts.negativity >= kWeakNegation) {
      return partner >= span.begin && partner < span.end;
    }
    for (int32_t i = std::max(0, span.begin - 2); i < std::min<int32_t>(span.end + 2, side.size());
         ++i) {
      const int32_t place = side.words[i].partner;
      if (place >= 0 && is_near(at, place, place + 1)) return true;
    }
    return false;
  });
}

void AddNegationClues(const ExaminedSide& side, const ExaminedSide& other, SideEvidence& evidence) {
  const auto mismatch = [](float own, float facing) {
    return own * own * std::max(0.0F, 1 - facing / 0.6F);
  };
  const std::vector<ProblemSpan> negations =
      FindNegations(side.profile, side.sentence.ids, kWeakNegation);
  if (negations.empty()) return;
  const auto negativity_of = [](const ExaminedSide& each, ProblemSpan span) {
    return JointNegativity(each, [span](int32_t i) { return i >= span.begin && i < span.end; });
  };
  float highest = 0;
  float excess = 0;
  float highest_facing = 0;
  for (const ProblemSpan span : negations) {
    const float own = negativity_of(side, span);
    highest = std::max(highest, own);
    excess += own * own;
    const float unmatched = mismatch(own, NegativityFacing(side, span, other));
    if (unmatched < evidence.clues[kUnmatchedNegation]) continue;
    evidence.clues[kUnmatchedNegation] = unmatched;
    evidence.negation = span;
  }
  for (const ProblemSpan span : FindNegations(other.profile, other.sentence.ids, kWeakNegation)) {
    const float facing = negativity_of(other, span);
    highest_facing = std::max(highest_facing, facing);
    excess -= facing;
  }
  evidence.clues[kLoneNegation] = mismatch(highest, highest_facing);
  evidence.clues[kExtraNegations] = std::clamp(excess, 0.0F, 1.0F);
}

void AddNumberClues(const ExaminedSide& source, const ExaminedSide& target,
                    PairEvidence& evidence) {
  std::vector<DigitRun> from = FindDigitRuns(source.sentence.tokens);
  std::vector<DigitRun> to = FindDigitRuns(target.sentence.tokens);
  RemoveSharedRuns(from, to);
  const auto add = [](const std::vector<DigitRun>& lone, const ExaminedSide& side,
                      const ExaminedSide& other, SideEvidence& own) {
    for (const DigitRun& run : lone) {
      // A number may be spelt out, as "ten" is for "10".
      const ExaminedWord& word = side.words[run.tokens.begin];
      if (word.partner >= 0 && word.strength > 4 && other.words[word.partner].facts.letters > 0)
        continue;
      own.clues[kLoneNumbers] = 1;
      own.number = run.tokens;
      return;
    }
  };
  add(from, source, target, evidence.source);
  add(to, target, source, evidence.target);
  evidence.source.clues[kChangedNumber] = evidence.target.clues[kChangedNumber] =
      static_cast<float>(!from.empty() && !to.empty());
}

SideEvidence ExamineSide(const ExaminedSide& side, const ExaminedSide& other) {
  SideEvidence evidence;
  evidence.whole = {0, static_cast<int32_t>(side.size())};
  AddLinkClues(side, evidence);
  AddLengthClues(side, other, evidence);
  AddLanguageClues(side, other, evidence);
  AddOrderClues(side, evidence);
  AddNegationClues(side, other, evidence);
  return evidence;
}

}  // namespace

std::vector<ProblemSpan> FindNegations(const LanguageProfile& profile, WordSpan words,
                                       float least) {
  constexpr int32_t kWidestGap = 3;
  std::vector<ProblemSpan> negations;
  for (int32_t i = 0; i < static_cast<int32_t>(words.size()); ++i) {
    if (profile.PolarityAt(words, i).negativity < least) continue;
    if (negations.empty() || i - negations.back().end > kWidestGap) negations.push_back({i, i});
    negations.back().end = i + 1;
  }
  return negations;
}

PairEvidence GatherEvidence(const LanguageProfiles& profiles, const WordAligner& aligner,
                            const Sentence& source, const Sentence& target,
                            const TaughtWords* taught) {
  ExaminedSide from(profiles.source, source, target);
  ExaminedSide to(profiles.target, target, source);
  for (const Link link :
       aligner.Align(from.aligned_ids, to.aligned_ids, source.tokens, target.tokens)) {
    const float strength = LinkStrength(aligner, from, to, link);
    from.AddLink(link.source, link.target, strength);
    to.AddLink(link.target, link.source, strength);
  }
  if (taught != nullptr) AddTaughtLinks(*taught, from, to);
  PairEvidence evidence = {ExamineSide(from, to), ExamineSide(to, from)};
  AddNumberClues(from, to, evidence);
  const BestRun repeat = FindRepeat(to);
  evidence.target.repeated = repeat.span;
  evidence.target.clues[kRepeats] = Damped(std::max(0.0F, repeat.sum - 2 * FindRepeat(from).sum));
  return evidence;
}

}  // namespace weft
