#include "model/components/components.h"

namespace weft {

std::vector<Component> ClassComponents() { return {}; }

}  // namespace weft
