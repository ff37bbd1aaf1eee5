#ifndef WEFT_LEARN_LOG_PRODUCT_H_
#define WEFT_LEARN_LOG_PRODUCT_H_

#include <cmath>

namespace weft {

// The sum of many floats' natural logs, for the price of multiplying them.
class LogProduct {
 public:
  void Multiply(float factor) {
    product_ *= factor;
    if (product_ > 1e-200 && product_ < 1e200) return;
    log_ += std::log(product_);
    product_ = 1;
  }

  double Log() const { return log_ + std::log(product_); }

 private:
  double product_ = 1;
  double log_ = 0;
};

}  // namespace weft

#endif  // WEFT_LEARN_LOG_PRODUCT_H_
