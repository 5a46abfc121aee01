# Answers the refusals of recv.vcl in plain text, without saying why.
# Add as a snippet of type "error".
if (obj.status == 403 && obj.response == "Edge-Auth refused") {
  set obj.response = "Forbidden";
  set obj.http.Content-Type = "text/plain; charset=utf-8";
  set obj.http.Cache-Control = "no-store";
  synthetic "Forbidden";
  return(deliver);
}
