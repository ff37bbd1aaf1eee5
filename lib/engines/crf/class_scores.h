#ifndef WEFT_ENGINES_CRF_CLASS_SCORES_H_
#define WEFT_ENGINES_CRF_CLASS_SCORES_H_

#include <cmath>
#include <cstdint>
#include <vector>

#include "absl/types/span.h"
#include "classes/class_map.h"
#include "learn/kernels.h"

namespace weft {

// At each source word the last target class continues, or one class begins, or two do.
enum Role : int {
  kLastRole,      // The class that begins, or the second of two.
  kFirstRole,     // The first of two.
  kContinueRole,  // The class that continues; kBeginClass before any has begun.
};
inline constexpr int kRoles = 3;

// A row of scores has a block for each role: a column for each class, then one that counts for any
// class, then padding.
constexpr size_t RoleWidth(size_t classes) { return PadForKernels(classes + 1); }

// The hidden CRF's potentials at one source word. Each is a product: of exp(log_scale), of the
// factor for the number of classes that begin, and of each class's share in its role.
struct WordPotentials {
  float Continue(ClassId id) const { return none * shares[kContinueRole][id]; }
  float One(ClassId id) const { return one * shares[kLastRole][id]; }
  double Two(ClassId first, ClassId last) const {
    return static_cast<double>(two * shares[kFirstRole][first]) * shares[kLastRole][last];
  }

  const float* shares[kRoles];
  float none;
  float one;
  float two;
  float log_scale;
};

// The potentials of some source words, by row. An `order` lists the rows in the order they are
// read.
class ClassScores {
 public:
  explicit ClassScores(size_t classes) : classes_(classes), width_(RoleWidth(classes)) {}

  size_t classes() const { return classes_; }
  size_t row_width() const { return kRoles * width_; }
  size_t size() const { return factors_.size(); }

  // Keeps the memory.
  void Clear() { factors_.clear(); }
  void Reserve(size_t rows);

  // Adds a row: write its scores, then call FinishRow().
  float* BeginRow();
  void FinishRow();

  // Makes row `to` a copy of a row of `from`, which has as many classes. Rows are added up to it.
  void CopyRow(const ClassScores& from, size_t row, size_t to);

  // Valid until the next row is added.
  WordPotentials operator[](size_t row) const {
    const float* shares = values_.data() + row * row_width();
    const Factors& factors = factors_[row];
    return {{shares, shares + width_, shares + 2 * width_},
            factors.none,
            factors.one,
            factors.two,
            factors.log_scale};
  }

 private:
  struct Factors {
    float none, one, two, log_scale;
  };

  size_t classes_;
  size_t width_;
  UnsetFloats values_;
  std::vector<Factors> factors_;
};

// Sums over all class sequences and alignments: the denominator of the hidden CRF without bigrams.
// Holds scratch space.
class Normalizer {
 public:
  double LogSum(const ClassScores& scores, absl::Span<const int32_t> order);

  // After LogSum(): what step j added to it, besides its log_scale.
  double LogStep(size_t j) const { return std::log(sums_[j + 1]); }

  // After LogSum(): sets each row of `out`, laid out like the scores, to `sign` times the posterior
  // of each class in each role.
  void Posteriors(const ClassScores& scores, absl::Span<const int32_t> order, float sign,
                  float* out);

 private:
  AlignedFloats forward_;    // By step, for each last class.
  std::vector<float> sums_;  // Of each step's forward values.
  AlignedFloats backward_;
  AlignedFloats ones_;
};

// Turns derivatives by class and role into those by a row's columns, in place.
void ToColumnGradient(size_t classes, float* row);

}  // namespace weft

#endif  // WEFT_ENGINES_CRF_CLASS_SCORES_H_
