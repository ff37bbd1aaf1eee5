#ifndef WEFT_ENGINES_RECURRENT_NETWORK_READER_H_
#define WEFT_ENGINES_RECURRENT_NETWORK_READER_H_

#include <memory>

#include "decode/prefix_scorer.h"
#include "engines/recurrent/network.h"

namespace weft {

// Gives natural log probabilities. `backward` is how the network was trained. It must outlive the
// result, which takes a few kilobytes for each prefix.
std::unique_ptr<PrefixScorer> ReadWithNetwork(const RecurrentNetwork& network,
                                              const Sentence& source, bool backward);

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_NETWORK_READER_H_
