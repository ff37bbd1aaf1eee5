#ifndef WEFT_SUPPORT_TOY_LANGUAGE_H_
#define WEFT_SUPPORT_TOY_LANGUAGE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "tests/support/support.h"
#include "text/alignment.h"

namespace weft {

// Generated English-French pairs such as "the red cat sees a house ." and "le chat rouge voit une
// maison .". They have gender agreement, swapped adjectives, a dropped word and a one-to-two word.
struct ToyText {
  std::vector<std::string> source;
  std::vector<std::string> target;
  std::vector<Links> links;

  ParallelCorpus ToCorpus() const { return {MakeCorpus(source), MakeCorpus(target)}; }
};

ToyText MakeToyText(size_t pairs, uint64_t seed);

// Each line with a newline after it.
std::string JoinLines(const std::vector<std::string>& lines);

}  // namespace weft

#endif  // WEFT_SUPPORT_TOY_LANGUAGE_H_
