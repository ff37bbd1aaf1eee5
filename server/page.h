#ifndef WEFT_SERVER_PAGE_H_
#define WEFT_SERVER_PAGE_H_

#include <vector>

namespace weft {

// A file of server/page, which the build compiles in.
struct PageFile {
  const char* path;  // In a URL.
  const char* type;
  const char* content;
};

const std::vector<PageFile>& PageFiles();

}  // namespace weft

#endif  // WEFT_SERVER_PAGE_H_
