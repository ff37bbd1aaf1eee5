#include "model/components/components.h"

namespace weft {

std::vector<Component> CombinedComponents() { return {}; }

}  // namespace weft
