#include "model/components/components.h"

namespace weft {

std::vector<Component> AlignerComponents() { return {}; }

}  // namespace weft
