#include "server/proto_json.h"

#include <google/protobuf/util/json_util.h>
#include <gtest/gtest.h>

#include <limits>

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

}  // namespace
}  // namespace weft
