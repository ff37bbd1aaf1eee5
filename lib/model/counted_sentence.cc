#include "model/counted_sentence.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "text/tokenize/subflows.h"
#include "text/tokenize/token.h"

namespace weft {

CountedSentence::CountedSentence(const LoadedParts& loaded, const PreparedSentence& sentence)
    : loaded_(loaded), given_(sentence) {
  if (!sentence.count) return;
  position_ = sentence.count->position;
  number_ = absl::StrCat(sentence.count->sample);
  sampled_ = sentence;
  sampled_->tokens[position_] = number_;
  for (ForcedSpan& span : sampled_->forced) {
    if (span.begin == position_) span.target = {number_};
  }
}

void CountedSentence::Put(const std::string& token, size_t position, Sentence& target) const {
  target.tokens[position] = token;
  target.ids[position] = loaded_.target_words.Find(token);
}

bool CountedSentence::Sample(std::vector<Hint>& hints) const {
  if (!sampled_) return false;
  const std::vector<std::string>& source = given_.tokens;
  const size_t rank = std::count(source.begin(), source.begin() + position_, kSpanToken);
  const size_t all = std::count(source.begin(), source.end(), kSpanToken);
  bool any = false;
  for (Hint& hint : hints) {
    std::vector<size_t> spans;
    for (size_t at = 0; at < hint.target.size(); ++at) {
      if (hint.target.tokens[at] == kSpanToken) spans.push_back(at);
    }
    if (spans.size() != all) continue;
    Put(number_, spans[rank], hint.target);
    any = true;
  }
  return any;
}

void CountedSentence::Restore(Hypothesis& hypothesis) const {
  if (!sampled_) return;
  const std::vector<std::string>& tokens = hypothesis.target.tokens;
  size_t at = tokens.size();
  for (const Link link : hypothesis.links) {
    if (link.source == position_ && tokens[link.target] == number_) at = link.target;
  }
  // An engine may give no link. If it has lost the number too, Finish() places the placeholder.
  if (at == tokens.size() && std::count(given_.tokens.begin(), given_.tokens.end(), number_) == 0)
    at = std::find(tokens.begin(), tokens.end(), number_) - tokens.begin();
  if (at == tokens.size()) return;
  Put(std::string(kSpanToken), at, hypothesis.target);
}

}  // namespace weft
