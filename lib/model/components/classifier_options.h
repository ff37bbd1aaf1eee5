#ifndef WEFT_MODEL_COMPONENTS_CLASSIFIER_OPTIONS_H_
#define WEFT_MODEL_COMPONENTS_CLASSIFIER_OPTIONS_H_

#include <optional>
#include <string>

namespace weft {

// What is unset keeps its value in ClassifierOptions, or is chosen on the dev set.
struct ClassifierBuildOptions {
  std::optional<int> context;
  std::optional<int> labels;
  std::optional<int> examples;
  std::optional<int> passes;
  bool multiclass = false;
  std::optional<double> l1;
  std::optional<double> l2;
  std::optional<double> svm_cost;
  bool svm_calibration = true;
  std::string reordering = "auto";  // Or "none" or "output".
  std::optional<int> window;
  std::string metric = "word-accuracy";  // Or "bleu".
};

}  // namespace weft

#endif  // WEFT_MODEL_COMPONENTS_CLASSIFIER_OPTIONS_H_
