#include "server/proto_json.h"

#include <google/protobuf/util/json_util.h>
#include <gtest/gtest.h>

#include <limits>

#include "server/strict_json.h"
#include "weft/v1/weft.pb.h"

namespace weft {
namespace {

std::string ProtobufsOwnJson(const google::protobuf::Message& message) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  options.always_print_primitive_fields = true;
  std::string json;
  EXPECT_TRUE(google::protobuf::util::MessageToJsonString(message, &json, options).ok());
  return json;
}

TEST(ProtoJson, NumbersReadBackTheSameAndUnsetFieldsAreAsProtobufPrintsThem) {
  using Double = std::numeric_limits<double>;
  v1::ScoreNBestResponse response;
  response.add_results()->mutable_error()->set_code(-3);
  v1::ScoredHypothesis& hypothesis = *response.add_results()->add_hypotheses();
  hypothesis.set_unreachable(true);
  for (const double value : {0.0, 1.0, 0.1, -1e5}) hypothesis.add_values(value);
  EXPECT_EQ(ToProtoJson(response), ProtobufsOwnJson(response));
  for (const double value :
       {0.0, -0.0, 1.0, 0.1, -1.0 / 3, 1e5, 1e21, 1e-7, double{0.1F}, Double::max(),
        Double::denorm_min(), Double::infinity(), -Double::infinity(), Double::quiet_NaN()}) {
    hypothesis.add_values(value);
  }
  v1::ScoreNBestResponse read;
  ASSERT_TRUE(google::protobuf::util::JsonStringToMessage(ToProtoJson(response), &read).ok());
  v1::ScoreNBestResponse expected;
  ASSERT_TRUE(
      google::protobuf::util::JsonStringToMessage(ProtobufsOwnJson(response), &expected).ok());
  EXPECT_EQ(read.SerializeAsString(), expected.SerializeAsString());
}

TEST(ProtoJson, MapsLongIntegersEnumsAndBytesAreAsProtobufPrintsThem) {
  v1::ListModelsResponse models;
  models.add_models();
  v1::ModelDescription& model = *models.add_models();
  (*model.mutable_counts())["a \"b\""] = uint64_t{1} << 60;
  model.set_size_bytes(7);
  EXPECT_EQ(ToProtoJson(models), ProtobufsOwnJson(models));

  v1::TranslateResult result;
  EXPECT_EQ(ToProtoJson(result), ProtobufsOwnJson(result));
  result.set_lattice("\xff\xfe");  // Protobuf puts an optional field last, out of its order.
  EXPECT_NE(ToProtoJson(result).find(R"(,"lattice":"//4=",)"), std::string::npos);

  v1::TranslateRequest request;
  request.mutable_search()->set_reordering(v1::REORDERING_NONE);
  EXPECT_EQ(ToProtoJson(request), ProtobufsOwnJson(request));
}

TEST(ProtoJson, AnyTextReadsBackTheSame) {
  v1::TranslateResponse response;
  response.set_model(std::string(1, '\0') + "\"\\\n\t\x7f<b> é \u2028 😀");
  v1::TranslateResponse read;
  ASSERT_TRUE(google::protobuf::util::JsonStringToMessage(ToProtoJson(response), &read).ok());
  EXPECT_EQ(read.model(), response.model());
}

template <typename Request>
void ExpectReadAsProtobufDoes(const std::string& json) {
  Request expected;
  ASSERT_TRUE(google::protobuf::util::JsonStringToMessage(json, &expected).ok()) << json;
  const absl::StatusOr<std::string> bytes = ProtoJsonToBinary(json, *Request::descriptor());
  Request read;
  ASSERT_TRUE(bytes.ok() && read.ParseFromString(*bytes)) << bytes.status();
  EXPECT_EQ(read.DebugString(), expected.DebugString());
}

TEST(ProtoJson, RequestsAreReadAsProtobufReadsThem) {
  ExpectReadAsProtobufDoes<v1::TranslateRequest>(
      R"({"texts": ["", "\ud83d\ude00 \ud55c\n"], "nbest": "3", "textOnly": true, "model": null,
          "search": {"beam": 1e1, "window": 0, "class_lm": false, "reordering": "REORDERING_NONE"},
          "counts": [-1, 2147483647, 2.0], "upstream_skip_confidence": "0.5",
          "weights": [{}, {"values": [0.1, -3, 1e-320, "NaN", "Infinity", "-Infinity"]}],
          "hints": [{"hints": [{"text": ")" +
      std::string(20000, 'a') + R"("}, {"score": 0}]}, {}]})");
  ExpectReadAsProtobufDoes<v1::TranslateRequest>(R"({"search": {"reordering": 2}})");
  ExpectReadAsProtobufDoes<v1::ScoreNBestRequest>(
      R"({"lists": [{"hypotheses": [{"packed_links": [-1, 7]}]}]})");
  for (const std::string data : {"+/8=", "-_8", ""}) {
    ExpectReadAsProtobufDoes<v1::QueryLmRequest>(
        R"({"packed_queries": {"text_sizes": [4294967295], "data": ")" + data + R"("}})");
  }
}

TEST(ProtoJson, AValueOutsideItsTypeIsRefused) {
  for (const char* json :
       {R"({"nbest": 2147483648})", R"({"nbest": ""})", R"({"nbest": " 1"})", R"({"nbest": "NaN"})",
        R"({"search": {"reordering": "NONE"}})", R"({"search": {"prune_beam": "1e999"}})",
        R"({"search": {"prune_beam": "inf"}})", R"({"search": {"prune_beam": "0x10"}})"}) {
    EXPECT_FALSE(ProtoJsonToBinary(json, *v1::TranslateRequest::descriptor()).ok()) << json;
  }
}

}  // namespace
}  // namespace weft
