// A recurrent translation model with attention (Luong, Pham and Manning 2015), whose output is
// factored over word classes (Goodman 2001), as the CRFs' is.
//
// Two gated recurrent units, the encoders, read the source from either end. Their states give each
// source word a key and a value. A third, the decoder, reads the target so far. Its state gives a
// query, whose match with the keys weighs the values into a context. State and context make the
// output, which scores the next word's class, and the units of that class alone. The context is
// also fed to the decoder's next step, so that it knows what has been translated.

#ifndef WEFT_ENGINES_RECURRENT_NETWORK_H_
#define WEFT_ENGINES_RECURRENT_NETWORK_H_

#include <algorithm>
#include <array>
#include <utility>

#include "absl/status/statusor.h"
#include "engines/recurrent/byte_matrix.h"
#include "engines/recurrent/network_kernels.h"
#include "engines/recurrent/units.h"

namespace weft {

// The affine maps of a network, each with its input and what it gives.
enum NetworkMap : int {
  kForwardInput,   // From a source word to its share of the forward encoder's gates.
  kForwardState,   // From that encoder's state to its share of the next gates.
  kBackwardInput,  // The same for the backward encoder.
  kBackwardState,
  kMemoryMap,     // From both encoders' states to a key, and a value to which the word is added.
  kDecoderInput,  // From the last target word to its share of the decoder's gates.
  // From the decoder's state to a query, and its shares of the next gates and the output.
  kDecoderState,
  kContextMap,  // From the attended values to their shares of the next gates and the output.
  kClassMap,    // From the output's first half to a score for each class.
  kNetworkMaps
};

// Attention's scores are this times the dot product of query and key.
inline constexpr float kAttentionScale = 0.25F;

struct NetworkShape {
  size_t gates() const { return size_t{3} * state; }
  size_t output() const { return size_t{2} * embedding; }

  // A map's inputs and outputs.
  std::pair<size_t, size_t> SizeOf(int map) const;

  uint32_t embedding = 0;
  uint32_t state = 0;  // The width of the decoder's state. Each encoder's is half of it.
  uint32_t classes = 0;
};

// Immutable, mappable, thread-safe and cheap to copy.
struct RecurrentNetwork {
  static absl::StatusOr<RecurrentNetwork> Load(const PartReader& part, const UnitMap& source_units,
                                               const UnitMap& target_units);
  void Save(const PartWriter& part) const;

  NetworkShape shape;
  UnitMap source_units;
  UnitMap target_units;
  ByteVectors source_vectors;
  ByteVectors target_vectors;  // Both for reading a unit and for predicting it.
  std::array<ByteMatrix, kNetworkMaps> maps;
};

// Sets the first `count` scores to probabilities, and returns the log of their normaliser. The
// array has room for PadForKernels(count).
inline float SoftmaxOfFirst(float* scores, size_t count) {
  std::fill(scores + count, scores + PadForKernels(count), kNoScore);
  return Softmax(scores, PadForKernels(count));
}

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_NETWORK_H_
