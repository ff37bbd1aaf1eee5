#ifndef WEFT_TESTS_SUPPORT_ARCHIVES_H_
#define WEFT_TESTS_SUPPORT_ARCHIVES_H_

#include <archive.h>
#include <archive_entry.h>

#include <map>
#include <stdexcept>
#include <string>

namespace weft {

// The bytes of an archive that holds `members`, by path. The arguments are libarchive's codes.
inline std::string ArchiveOf(const std::map<std::string, std::string>& members,
                             int format = ARCHIVE_FORMAT_ZIP, int filter = ARCHIVE_FILTER_NONE) {
  std::string packed;
  const auto append = [](archive*, void* out, const void* bytes, size_t size) -> la_ssize_t {
    static_cast<std::string*>(out)->append(static_cast<const char*>(bytes), size);
    return size;
  };
  archive* writer = archive_write_new();
  archive_write_set_format(writer, format);
  archive_write_add_filter(writer, filter);
  archive_write_set_bytes_per_block(writer, 0);  // No padding.
  archive_write_open(writer, &packed, nullptr, append, nullptr);
  for (const auto& [path, bytes] : members) {
    archive_entry* entry = archive_entry_new();
    archive_entry_set_pathname(entry, path.c_str());
    archive_entry_set_filetype(entry, AE_IFREG);
    archive_entry_set_size(entry, bytes.size());
    archive_write_header(writer, entry);
    if (!bytes.empty()) archive_write_data(writer, bytes.data(), bytes.size());
    archive_entry_free(entry);
  }
  if (archive_write_free(writer) != ARCHIVE_OK) throw std::runtime_error("cannot write an archive");
  return packed;
}

inline std::string Compressed(const std::string& bytes, int filter = ARCHIVE_FILTER_GZIP) {
  return ArchiveOf({{"data", bytes}}, ARCHIVE_FORMAT_RAW, filter);
}

}  // namespace weft

#endif  // WEFT_TESTS_SUPPORT_ARCHIVES_H_
