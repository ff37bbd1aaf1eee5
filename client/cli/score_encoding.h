#ifndef WEFT_CLIENT_CLI_SCORE_ENCODING_H_
#define WEFT_CLIENT_CLI_SCORE_ENCODING_H_

#include "nbest/entry.h"

namespace weft {
namespace v1 {
class NBestList;
}  // namespace v1

// Adds the entry's text, segmentation and links to `list` as a hypothesis in wire format, which the
// server reads like any other; list.hypotheses() does not show it. Building a message for every
// link would add about a fifth to the time of `weft score`.
void AddEncodedHypothesis(const NBestEntry& entry, v1::NBestList& list);

}  // namespace weft

#endif  // WEFT_CLIENT_CLI_SCORE_ENCODING_H_
