#include "model/components/components.h"

namespace weft {

std::vector<Component> CrfComponents() { return {}; }

}  // namespace weft
