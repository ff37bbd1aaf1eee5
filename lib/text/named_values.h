#ifndef WEFT_TEXT_NAMED_VALUES_H_
#define WEFT_TEXT_NAMED_VALUES_H_

#include <string>
#include <vector>

namespace weft {

// "Name= v1 v2": a feature's values in an n-best list, or its weights.
struct NamedValues {
  std::string name;
  std::vector<double> values;
};

}  // namespace weft

#endif  // WEFT_TEXT_NAMED_VALUES_H_
