#ifndef WEFT_MODEL_COMPONENTS_COMPONENTS_H_
#define WEFT_MODEL_COMPONENTS_COMPONENTS_H_

#include <vector>

#include "engines/common/component.h"

namespace weft {

// Each is defined in the file of its name, and listed once in component.cc.
std::vector<Component> ClassComponents();       // classes
std::vector<Component> AlignerComponents();     // aligner
std::vector<Component> LmComponents();          // lm
std::vector<Component> CrfComponents();         // crf
std::vector<Component> ClassifierComponents();  // bilanguage, frequent, maxent and its kin
std::vector<Component> TransducerComponents();  // pair-ngrams, fst
std::vector<Component> CombinedComponents();    // combined

}  // namespace weft

#endif  // WEFT_MODEL_COMPONENTS_COMPONENTS_H_
