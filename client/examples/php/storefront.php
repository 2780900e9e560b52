<?php
// A product grid on a page, from one HTTP call and with no extension. docs/integrating.md says how to run it.
declare(strict_types=1);

const CURRENCY = '$';  // A price is a plain number, in the shop's own currency.

/** Makes one call, and waits so many seconds in all. Throws with the server's own message. */
function rosenets(string $call, array $request, float $seconds): array
{
    $deadline = microtime(true) + $seconds;
    $server = rtrim(getenv('ROSENETS_URL') ?: 'http://127.0.0.1:8080', '/');
    $context = stream_context_create(['http' => [
        'method' => 'POST',
        'header' => ['Content-Type: application/json', 'Authorization: Bearer ' . getenv('ROSENETS_TOKEN')],
        'content' => json_encode((object) $request, JSON_THROW_ON_ERROR),
        'timeout' => $seconds,
        'protocol_version' => 1.0,  // PHP would read a chunked body past the deadline.
        'ignore_errors' => true,  // So that an error's body is read.
    ]]);
    $stream = @fopen("$server/rosenets.v1.RecommenderService/$call", 'r', false, $context);
    $body = '';
    while ($stream && !feof($stream) && ($left = $deadline - microtime(true)) > 0) {
        stream_set_timeout($stream, 0, (int) ceil($left * 1e6));
        $body .= fread($stream, 65536);
    }
    $answer = json_decode($body, true);
    if (!is_array($answer) || isset($answer['code'])) {
        throw new RuntimeException($answer['message'] ?? "no answer from $server");
    }
    return $answer;
}

/** Catalog entries, in display order. A page cannot wait for a retry, so any failure gives none. */
function recommend(string $customer, string $visitor, array $cart, float $seconds = 0.1): array
{
    try {
        $question = [
            'customerId' => $customer,
            'history' => array_map('strval', array_values($cart)),
            'k' => 4,
            'includeProducts' => true,
            // With an experiment, half of all visitors get best-sellers.
            'experiment' => getenv('ROSENETS_EXPERIMENT') ?: '',
            'visitorId' => $visitor,
        ];
        // An empty list is left out of an answer, like every field that has its default.
        return array_column(rosenets('Recommend', $question, $seconds)['items'] ?? [], 'product');
    } catch (Exception $error) {
        error_log('falling back: ' . $error->getMessage());
        return [];
    }
}

/** Records that the visitor saw a product's page. A lost view costs little, so a failure is not retried. */
function view(string $visitor, string $product, float $seconds = 0.1): void
{
    try {
        rosenets('RecordEvents', ['events' => [['visitorId' => $visitor, 'productId' => $product]]], $seconds);
    } catch (Exception $error) {
        error_log('a view is lost: ' . $error->getMessage());
    }
}

/** Makes text safe in an element or a quoted attribute. */
function escape(string $text): string
{
    return htmlspecialchars($text, ENT_QUOTES | ENT_SUBSTITUTE);
}

/** A random id that lasts for a year. On the command line, which has no cookies, ROSENETS_VISITOR gives it. */
function visitor(): string
{
    $id = $_COOKIE['rosenets_visitor'] ?? getenv('ROSENETS_VISITOR');
    if (!is_string($id) || !preg_match('/^\w{1,64}\z/', $id)) {
        $id = bin2hex(random_bytes(16));
        setcookie('rosenets_visitor', $id, ['expires' => time() + 365 * 86400, 'path' => '/', 'samesite' => 'Lax']);
    }
    return $id;
}

/** Posts to the shop's own cart, which passes the last two fields on to the order, as docs/measuring.md shows. */
function addToCartForm(string $product, string $placement, string $visitor): string
{
    $fields = '';
    foreach (['product' => $product, '_rosenets_placement' => $placement, '_rosenets_visitor' => $visitor] as $name => $value) {
        $fields .= "<input type=\"hidden\" name=\"$name\" value=\"" . escape($value) . '">';
    }
    return "<form method=\"post\" action=\"/cart\">$fields<button>Add to cart</button></form>";
}

/** Any field but the id may be missing. The server stores only http(s) links and paths, so none runs a script. */
function card(array $product, string $placement, string $visitor): string
{
    $image = isset($product['imageUrl']) ? '<img src="' . escape($product['imageUrl']) . '" alt="" loading="lazy">' : '';
    $title = escape($product['title'] ?? $product['productId']);
    $price = isset($product['price']) ? '<b>' . escape(CURRENCY . $product['price']) . '</b>' : '';
    $link = isset($product['url']) ? ' href="' . escape($product['url']) . '"' : '';
    $form = addToCartForm($product['productId'], $placement, $visitor);
    return "<li><a$link><span class=\"picture\">$image</span>$title</a>$price$form</li>";
}

// php storefront.php CUSTOMER PRODUCT... > page.html
$fallback = [['productId' => 'gift-card', 'title' => 'Gift card', 'url' => '/gift-card']];
$visitor = visitor();
$listed = recommend($argv[1] ?? '', $visitor, array_slice($argv ?? [], 2), 2.0);
if ($listed && count($argv ?? []) === 3) {  // One product makes this its page.
    view($visitor, $argv[2]);
}
// The placement is the list's name in `rosenets report`, where the fallback's sales must not count as the list's.
[$products, $placement] = $listed ? [$listed, 'for-you'] : [$fallback, 'fallback'];
?>
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Recommended for you</title>
<style>
  body { font: 16px/1.4 system-ui, sans-serif; max-width: 800px; margin: auto; padding: 16px; }
  .grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(150px, 1fr)); gap: 20px; padding: 0; list-style: none; }
  .grid a { display: block; color: inherit; text-decoration: none; overflow-wrap: anywhere; }
  .picture { display: block; aspect-ratio: 1; margin-bottom: 8px; border-radius: 8px; overflow: hidden; background: #eef0f3; }
  .picture img { display: block; width: 100%; height: 100%; object-fit: contain; }
</style>
<h2>Recommended for you</h2>
<ul class="grid">
<?php foreach ($products as $product) : ?>
  <?= card($product, $placement, $visitor), "\n" ?>
<?php endforeach ?>
</ul>
</html>
