#include <filesystem>
#include <set>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

void NoteSockets(pid_t pid, std::set<std::string>& sockets) {
  for (const auto& entry :
       std::filesystem::directory_iterator(absl::StrCat("/proc/", pid, "/fd"))) {
    std::error_code closed;
    const std::string target = std::filesystem::read_symlink(entry, closed);
    if (absl::StartsWith(target, "socket:")) sockets.insert(target);
  }
}

TEST(ConnectionAge, ClientsReconnectAndLoseNothing) {
  const TempDir folder;
  TestServer server(
      {"--model=lm=" + folder.Write("lm.arpa", TinyArpa()), "--max-connection-age=0.1"});
  ClientOptions options;
  options.addresses = {server.address()};
  const Client client = Must(Client::Create(options));
  const v1::QueryLmRequest request = QueryLmOf({"a b"});
  const auto stream = client.StreamQueryLm();
  v1::QueryLmResponse response;
  ASSERT_TRUE(stream->Write(request) && stream->Read(&response));

  std::set<std::string> sockets;
  NoteSockets(server.process().pid(), sockets);
  const size_t at_first = sockets.size();
  EXPECT_TRUE(Eventually([&] {
    EXPECT_OK(client.QueryLm(request));
    NoteSockets(server.process().pid(), sockets);
    return sockets.size() >= at_first + 3;
  }));

  ASSERT_TRUE(stream->Write(request) && stream->Read(&response)) << stream->status();
  EXPECT_DOUBLE_EQ(response.results(0).log10(), -1.5);
}

}  // namespace
}  // namespace weft
