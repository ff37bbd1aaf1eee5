#ifndef WEFT_ENGINES_RECURRENT_TRAINING_WEIGHTS_H_
#define WEFT_ENGINES_RECURRENT_TRAINING_WEIGHTS_H_

#include <array>
#include <utility>
#include <vector>

#include "base/random.h"
#include "engines/recurrent/float_matrix.h"
#include "engines/recurrent/network.h"
#include "engines/recurrent/training/products.h"

namespace weft {

// An affine map in training. The last row of each matrix is for the biases.
struct AffineWeights {
  void Start(std::pair<size_t, size_t> size, Random& random);

  // To be called after `weights` has changed, and before the three below.
  void Prepare(Precision precision);

  // out = the map of each row of `in`.
  void Forward(MatrixView in, MatrixView out, int threads = 1) const;
  // Adds to the derivatives by the inputs, from those by the outputs.
  void Backward(MatrixView d_out, MatrixView d_in, int threads = 1) const;
  // Likewise to `gradient`.
  void Learn(MatrixView in, MatrixView d_out, int threads) const;

  FloatMatrix weights;
  FloatMatrix gradient;
  FloatMatrix means;  // Adam's moments.
  FloatMatrix squares;

 private:
  Precision precision_ = Precision::kFloat;
  RightFactor forward_;
  RightFactor backward_;
};

// The vectors of one language's units in training. Each is the sum of its features' rows, so a rare
// unit learns from those that are like it.
class UnitWeights {
 public:
  // `features` must outlive this.
  UnitWeights(const UnitMap::Features& features, size_t width, Random& random);

  // Sets the rows of `out` to the vectors of the units.
  void Compose(absl::Span<const UnitId> units, MatrixView out) const;
  void AddGradient(absl::Span<const UnitId> units, MatrixView d_vectors);

  // A step of AdaGrad with weight decay, on the rows that have a gradient, which it clears. A row
  // has one sum of squares, which slowly forgets.
  void Step(float rate, int threads);

  FloatMatrix rows;
  FloatMatrix gradient;
  std::vector<float> squares;

 private:
  const UnitMap::Features& features_;
  std::vector<char> touched_;
};

// Both languages' units, with their features.
struct UnitTables {
  UnitMap source;
  UnitMap target;
  UnitMap::Features source_features;
  UnitMap::Features target_features;
};

// A RecurrentNetwork in training.
struct NetworkWeights {
  // Random weights. `tables` must outlive this.
  NetworkWeights(const NetworkShape& sizes, const UnitTables& tables, Random random);

  // One step down the gradient of a batch of `words`, which it clears. `pace` is the share of the
  // full learning rates.
  void Step(size_t words, float pace, int threads);

  // All that Step() changes, for a checkpoint.
  std::vector<absl::Span<float>> Arrays();

  RecurrentNetwork Quantized() const;

  const NetworkShape shape;
  const UnitTables& units;
  UnitWeights source;
  UnitWeights target;
  std::array<AffineWeights, kNetworkMaps> maps;
};

}  // namespace weft

#endif  // WEFT_ENGINES_RECURRENT_TRAINING_WEIGHTS_H_
