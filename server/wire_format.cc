#include "server/wire_format.h"

#include <google/protobuf/io/coded_stream.h>
#include <google/protobuf/message.h>
#include <google/protobuf/stubs/logging.h>
#include <google/protobuf/util/json_util.h>
#include <google/protobuf/util/type_resolver_util.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <map>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "base/status.h"
#include "base/utf8.h"
#include "server/strict_json.h"
#include "weft/v1/weft.pb.h"

namespace weft {
namespace {

constexpr uint32_t kItemsField = 2;   // The number of the field that lists a request's items.
constexpr size_t kResultBytes = 128;  // The empty result that each item gets at the start.

// Protobuf would log each bad request, outside the log's format.
void SilenceProtobuf() {
  [[maybe_unused]] static auto* const silenced = google::protobuf::SetLogHandler(nullptr);
}

// What weighing needs to know of a message type. Asking its descriptor for each field of a request
// would cost as much as decoding it.
struct MessageShape {
  struct Field {
    const MessageShape* message = nullptr;
    bool in_place = false;  // A number that needs no memory of its own.
    bool packable = false;
    bool of_term = false;  // A field of a glossary term.
  };

  static const MessageShape& Of(const google::protobuf::Descriptor& type) {
    constexpr size_t kObjectBytes = 40;  // With its place in a list.
    thread_local std::map<const google::protobuf::Descriptor*, MessageShape> shapes;
    const auto [entry, added] = shapes.try_emplace(&type);
    MessageShape& shape = entry->second;
    if (added) shape.bytes = kObjectBytes;
    for (int i = 0; added && i < type.field_count(); ++i) {
      const google::protobuf::FieldDescriptor& field = *type.field(i);
      const google::protobuf::Descriptor* inner = field.message_type();
      shape.bytes += field.is_repeated() ? 24 : 8;
      shape.fields.resize(std::max<size_t>(shape.fields.size(), field.number() + 1));
      shape.fields[field.number()] = {
          inner != nullptr ? &Of(*inner) : nullptr,
          !field.is_repeated() && inner == nullptr && field.type() != field.TYPE_STRING,
          field.is_packable(), &type == v1::GlossaryTerm::descriptor()};
    }
    return shape;
  }

  size_t bytes = 0;
  std::vector<Field> fields;  // By number.
};

// Adds up the decoded size of fields from their binary form. Damage ends the count, as it will end
// the decoding.
class FieldWeigher {
 public:
  explicit FieldWeigher(absl::string_view bytes)
      : bytes_(bytes),
        input_(reinterpret_cast<const uint8_t*>(bytes.data()), static_cast<int>(bytes.size())) {}

  size_t Request(const MessageShape& type) {
    size_t sum = 0;
    while (const uint32_t tag = NextTag()) {
      const size_t bytes = Field(type, tag);
      sum += tag >> 3 == kItemsField ? bytes + kResultBytes : bytes * kSettingCopies;
    }
    return sum;
  }

 private:
  static constexpr size_t kStringBytes = 56;
  static constexpr size_t kTermTokenBytes = 40;
  static constexpr size_t kSettingCopies = 4;

  // About as many as the text has tokens after its first: spaces, marks, and the characters of
  // scripts without spaces.
  static size_t TokenBreaks(absl::string_view text) {
    return std::count_if(text.begin(), text.end(), [](unsigned char byte) {
      return byte >= 0xE0 || (byte < 0x80 && !absl::ascii_isalnum(byte));
    });
  }

  uint32_t NextTag() { return sound_ ? input_.ReadTag() : 0; }

  size_t Field(const MessageShape& type, uint32_t tag) {
    enum WireType { kVarint = 0, kFixed64 = 1, kDelimited = 2, kFixed32 = 5 };
    const MessageShape::Field field =
        tag >> 3 < type.fields.size() ? type.fields[tag >> 3] : MessageShape::Field();
    uint64_t number = 0;
    switch (tag & 7) {
      case kVarint:
        sound_ = input_.ReadVarint64(&number);
        break;
      case kFixed64:
      case kFixed32:
        sound_ = input_.Skip((tag & 7) == kFixed64 ? 8 : 4);
        break;
      case kDelimited:
        return Delimited(field);
      default:
        return kStringBytes;  // A group, which is kept as unknown.
    }
    // A field that is unknown, or of another type than it should be, is kept too.
    return field.in_place && (tag & 7) == kVarint ? 0 : 32;
  }

  size_t Delimited(const MessageShape::Field& field) {
    int size = 0;
    sound_ = input_.ReadVarintSizeAsInt(&size);
    if (!sound_) return 0;
    if (field.message == nullptr) {
      const absl::string_view text = bytes_.substr(input_.CurrentPosition(), size);
      sound_ = input_.Skip(size);
      // The glossary's index has a key for each start of a term.
      if (field.of_term) return kStringBytes + text.size() + kTermTokenBytes * TokenBreaks(text);
      // A list of numbers doubles as it grows.
      const size_t copies = field.packable ? 2 : 1;
      return sound_ ? kStringBytes + copies * size : 0;
    }
    size_t sum = field.message->bytes;
    const auto outer = input_.PushLimit(size);
    while (const uint32_t tag = NextTag()) sum += Field(*field.message, tag);
    input_.PopLimit(outer);
    return sum;
  }

  const absl::string_view bytes_;
  google::protobuf::io::CodedInputStream input_;
  bool sound_ = true;
};

}  // namespace

absl::StatusOr<std::string> Inflate(absl::string_view bytes,
                                    absl::FunctionRef<absl::Status(size_t)> allow) {
  constexpr int kGzipOrZlib = 32 + MAX_WBITS;
  z_stream stream = {};
  if (inflateInit2(&stream, kGzipOrZlib) != Z_OK) throw std::bad_alloc();
  const absl::Cleanup end = [&] { inflateEnd(&stream); };
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = static_cast<uInt>(bytes.size());
  std::string inflated;
  std::array<char, 16 << 10> buffer;
  int result = bytes.empty() ? Z_STREAM_END : Z_OK;
  while (result == Z_OK) {
    stream.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream.avail_out = buffer.size();
    result = inflate(&stream, Z_NO_FLUSH);
    const size_t got = buffer.size() - stream.avail_out;
    WEFT_RETURN_IF_ERROR(allow(inflated.size() + got));
    inflated.append(buffer.data(), got);
  }
  if (result == Z_STREAM_END && stream.avail_in == 0) return inflated;
  return absl::InvalidArgumentError("the compressed request is cut short or damaged");
}

absl::StatusOr<std::string> InflateRequest(absl::string_view bytes, const Limit& limit) {
  return Inflate(bytes,
                 [&](size_t size) { return limit.Check("the size of the request so far", size); });
}

absl::StatusOr<std::string> RequestFromJson(absl::string_view json,
                                            const google::protobuf::Message& request) {
  namespace util = google::protobuf::util;
  SilenceProtobuf();
  static auto* const types = util::NewTypeResolverForDescriptorPool(
      "weft", google::protobuf::DescriptorPool::generated_pool());
  absl::Status status = CheckProtoJson(json, *request.GetDescriptor());
  if (status.ok()) {
    std::string bytes;
    const auto converted = util::JsonToBinaryString(types, "weft/" + request.GetTypeName(),
                                                    {json.data(), json.size()}, &bytes);
    if (converted.ok()) return bytes;
    // Further lines only point at the place. The first may quote a value of any length.
    const std::string message = converted.message().as_string();
    const std::string cause = message.substr(0, std::min<size_t>(message.find('\n'), 200));
    status = absl::InvalidArgumentError(EscapeControls(absl::StripAsciiWhitespace(cause)));
  }
  return Annotate(status, absl::StrCat("the request is not a ", request.GetTypeName(), " in JSON"));
}

size_t WeighRequest(absl::string_view bytes, const google::protobuf::Message& request) {
  return FieldWeigher(bytes).Request(MessageShape::Of(*request.GetDescriptor()));
}

size_t WeighRequest(const google::protobuf::Message& request) {
  const auto* items = request.GetDescriptor()->FindFieldByNumber(kItemsField);
  const size_t count = items != nullptr ? request.GetReflection()->FieldSize(request, items) : 0;
  return request.SpaceUsedLong() + count * kResultBytes;
}

absl::Status DecodeRequest(absl::string_view bytes, google::protobuf::Message& request) {
  SilenceProtobuf();
  if (request.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the request is not a ", request.GetTypeName(),
                                                 ", or one of its strings is not valid UTF-8"));
}

size_t ArenaBytes(const google::protobuf::Message& message) {
  const google::protobuf::Arena* arena = message.GetArena();
  return arena != nullptr ? arena->SpaceAllocated() : 0;
}

}  // namespace weft
