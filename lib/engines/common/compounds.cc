#include "engines/common/compounds.h"

#include <algorithm>
#include <cstring>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "text/tokenize/characters.h"

namespace weft {
namespace {

constexpr uint64_t kMostCountOfName = 2;

bool IsName(absl::string_view word) { return IsUppercase(CharacterAt(word, 0).code); }

struct CompoundSplit {
  WordId modifier = kUnknownWord;
  WordId head = kUnknownWord;  // kUnknownWord if the word is no compound.
  absl::string_view linker;
};

// The parts with the highest product of counts (Koehn and Knight 2003).
CompoundSplit SplitCompound(absl::string_view word, const Vocabulary& words,
                            const std::vector<uint64_t>& counts) {
  constexpr size_t kShortestPart = 3;
  constexpr size_t kLongestLinker = 2;
  constexpr size_t kLongestCompound = 80;
  CompoundSplit best;
  uint64_t best_product = 1;
  for (size_t at = kShortestPart;
       at + kShortestPart < word.size() && word.size() < kLongestCompound; ++at) {
    if (!IsLetter(CharacterAt(word, at).code)) continue;
    const WordId written = words.Find(word.substr(at));
    const WordId head = IsName(word) && !IsName(word.substr(at))
                            ? words.Find(Capitalize(word.substr(at), ""))
                            : written;
    if (head == kUnknownWord) continue;
    const bool hyphen = word[at - 1] == '-';
    for (size_t linker = hyphen ? 1 : 0;
         linker <= kLongestLinker && (hyphen || at - linker >= kShortestPart); ++linker) {
      WordId modifier = words.Find(word.substr(0, at - linker));
      const bool is_name =
          hyphen && linker == 1 && IsName(word) && counts[modifier] <= kMostCountOfName;
      if (is_name) modifier = kUnknownWord;
      const uint64_t product = (is_name ? 1 : counts[modifier]) * counts[head];
      if (product <= best_product) continue;
      best = {modifier, head, word.substr(at - linker, linker)};
      best_product = product;
    }
  }
  return best;
}

// The first and last source word that each target word is linked to; {-1, -1} for none.
std::vector<std::pair<int32_t, int32_t>> SourceRanges(absl::Span<const Link> links,
                                                      size_t target_size) {
  std::vector<std::pair<int32_t, int32_t>> ranges(target_size, {-1, -1});
  for (const Link link : links) {
    auto& [first, last] = ranges[link.target];
    first = first < 0 ? link.source : std::min(first, link.source);
    last = std::max(last, link.source);
  }
  return ranges;
}

bool FollowsInSource(std::pair<int32_t, int32_t> first, std::pair<int32_t, int32_t> second) {
  return first.second >= 0 && first.second + 1 == second.first;
}

struct JoinCounts {
  float Share() const { return joined / (joined + apart + 1); }

  float joined = 0;
  float apart = 0;
};

// Makes target words `at` and `at + 1` of the hypothesis one.
void MergeWords(size_t at, std::string word, const Vocabulary& words, Hypothesis& hypothesis) {
  Sentence& target = hypothesis.target;
  target.ids[at] = words.Find(word);
  target.tokens[at] = std::move(word);
  target.ids.erase(target.ids.begin() + at + 1);
  target.tokens.erase(target.tokens.begin() + at + 1);
  const auto shift = [&](int32_t& position) {
    position -= position > static_cast<int32_t>(at) ? 1 : 0;
  };
  for (Link& link : hypothesis.links) shift(link.target);
  for (int32_t& position : hypothesis.hinted) shift(position);
  Segmentation merged;
  for (Segment segment : hypothesis.segmentation) {
    const bool continues = segment.target_begin == static_cast<int32_t>(at) + 1;
    if (continues && merged.back().source_end != segment.source_begin)
      return hypothesis.segmentation.clear();
    shift(segment.target_begin);
    shift(segment.target_end);
    if (continues) {
      merged.back() = {merged.back().source_begin, segment.source_end, merged.back().target_begin,
                       segment.target_end};
    } else {
      merged.push_back(segment);
    }
  }
  hypothesis.segmentation = std::move(merged);
}

}  // namespace

Compounds Compounds::Learn(const Corpus& target, const CorpusLinks& links) {
  const Vocabulary& words = target.words;
  const std::vector<uint64_t> counts = target.sentences.Counts(words.size());
  std::vector<std::optional<CompoundSplit>> splits(words.size());
  std::vector<JoinCounts> modifiers(words.size());
  std::vector<JoinCounts> heads(words.size());
  std::map<std::pair<WordId, absl::string_view>, int> linkers;
  for (size_t i = 0; i < target.sentences.size(); ++i) {
    const WordSpan sentence = target.sentences[i];
    const auto ranges = SourceRanges(links[i], sentence.size());
    for (size_t t = 0; t < sentence.size(); ++t) {
      const WordId word = sentence[t];
      if (t + 1 < sentence.size() && FollowsInSource(ranges[t], ranges[t + 1])) {
        const bool is_name = counts[word] <= kMostCountOfName && IsName(words.Word(word));
        ++modifiers[is_name ? kUnknownWord : word].apart;
        ++heads[sentence[t + 1]].apart;
      }
      if (ranges[t].first == ranges[t].second) continue;
      if (!splits[word]) splits[word] = SplitCompound(words.Word(word), words, counts);
      if (splits[word]->head == kUnknownWord) continue;
      ++modifiers[splits[word]->modifier].joined;
      ++heads[splits[word]->head].joined;
      ++linkers[{splits[word]->modifier, splits[word]->linker}];
    }
  }
  std::vector<Roles> roles(words.size());
  for (WordId word = 0; word < words.size(); ++word)
    roles[word] = {modifiers[word].Share(), heads[word].Share()};
  std::vector<int> best(words.size());
  for (const auto& [key, count] : linkers) {
    if (count <= best[key.first]) continue;
    best[key.first] = count;
    roles[key.first].linker = {};
    std::copy(key.second.begin(), key.second.end(), roles[key.first].linker.begin());
  }
  // In any language, a few words split by chance or by a prefix.
  constexpr double kLeastShareOfText = 0.006;
  double joined = 0;
  for (const JoinCounts& head : heads) joined += head.joined;
  if (joined < kLeastShareOfText * static_cast<double>(target.sentences.words().size()))
    roles.assign(roles.size(), {});
  Compounds compounds;
  compounds.words_ = words;
  compounds.roles_ = Array<Roles>(std::move(roles));
  return compounds;
}

absl::StatusOr<Compounds> Compounds::Load(const PartReader& part, const Vocabulary& words) {
  Compounds compounds;
  compounds.words_ = words;
  WEFT_ASSIGN_OR_RETURN(compounds.roles_, part.Get<Roles>("roles"));
  if (compounds.roles_.size() != words.size()) return part.Damaged("roles");
  return compounds;
}

void Compounds::Save(const PartWriter& part) const { part.Put("roles", roles_); }

std::string Compounds::Joined(const std::string& modifier, WordId modifier_id, bool is_copy,
                              WordId head_id, const std::string& head) const {
  // The shares are too low, as the aligner often links a compound to only one source word.
  constexpr float kLeastProduct = 0.003F;
  const bool is_name = is_copy && IsName(modifier);
  if (modifier_id == kUnknownWord && !is_name) return "";
  const Roles& roles =
      roles_[is_name && roles_[modifier_id].as_modifier == 0 ? kUnknownWord : modifier_id];
  if (roles.as_modifier * roles_[head_id].as_head < kLeastProduct) return "";
  const absl::string_view linker(roles.linker.data(),
                                 strnlen(roles.linker.data(), roles.linker.size()));
  const size_t initial = CharacterAt(head, 0).size;
  if (!linker.empty() && linker.back() == '-') return absl::StrCat(modifier, linker, head);
  if (ShapeOf(head) == CaseShape::kUpper) return absl::StrCat(modifier, "-", head);
  return absl::StrCat(modifier, linker, ToLower(head.substr(0, initial), ""), head.substr(initial));
}

void Compounds::Join(const PreparedSentence& source, Hypothesis& hypothesis) const {
  // From the last word back, and by the words as the engine gave them, so that three can be joined.
  const std::vector<WordId> ids = hypothesis.target.ids;
  const std::vector<std::string>& tokens = hypothesis.target.tokens;
  const auto ranges = SourceRanges(hypothesis.links, ids.size());
  const auto is_fixed = [&](size_t t) {
    const auto holds = [&](const ForcedSpan& span) {
      return ranges[t].first < span.end && ranges[t].second >= span.begin;
    };
    return std::any_of(source.forced.begin(), source.forced.end(), holds) ||
           std::count(hypothesis.hinted.begin(), hypothesis.hinted.end(), t) > 0;
  };
  for (size_t t = ids.size(); t-- > 1;) {
    if (!FollowsInSource(ranges[t - 1], ranges[t])) continue;
    const bool is_copy = source.tokens[ranges[t - 1].second] == tokens[t - 1];
    const std::string joined = Joined(tokens[t - 1], ids[t - 1], is_copy, ids[t], tokens[t]);
    if (!joined.empty() && !is_fixed(t - 1) && !is_fixed(t))
      MergeWords(t - 1, joined, words_, hypothesis);
  }
}

}  // namespace weft
