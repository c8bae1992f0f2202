import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;

/** Posts a body to each URL with one client as it comes, and prints each answer. Arguments: key, body, URLs. */
public class SendTriggers {
  public static void main(String[] args) throws Exception {
    HttpClient client = HttpClient.newHttpClient();
    for (int at = 2; at < args.length; at++) {
      HttpRequest request = HttpRequest.newBuilder(URI.create(args[at]))
          .timeout(Duration.ofSeconds(20))
          .header("Authorization", "Bearer " + args[0])
          .POST(HttpRequest.BodyPublishers.ofString(args[1]))
          .build();
      HttpResponse<String> response = client.send(request, HttpResponse.BodyHandlers.ofString());
      System.out.println(response.body() + " " + response.statusCode());
    }
  }
}
