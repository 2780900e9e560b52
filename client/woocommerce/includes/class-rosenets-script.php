<?php
/**
 * The shortcode, and the script that fills it and reports views.
 *
 * @package RoseNets
 */

defined( 'ABSPATH' ) || exit;

/** A page may come from a cache, so whatever concerns one visitor goes through a request of the script's. */
final class RoseNets_Script {
	private const KINDS = array( 'for-you', 'bought-together', 'similar', 'also-viewed', 'recently-viewed', 'buy-again', 'best-sellers' );

	private RoseNets_Recommender $recommender;
	private RoseNets_Slots $slots;
	private string $plugin_file;
	private bool $has_shortcode = false;

	public function __construct( RoseNets_Recommender $recommender, RoseNets_Slots $slots, string $plugin_file ) {
		$this->recommender = $recommender;
		$this->slots       = $slots;
		$this->plugin_file = $plugin_file;
		add_shortcode( 'rosenets', array( $this, 'shortcode' ) );
		add_action( 'wp_footer', array( $this, 'enqueue' ), 15 );
		add_action( 'wc_ajax_rosenets', array( $this, 'answer' ) );
	}

	/** Prints an empty place, which stays hidden unless the script gets products for it. */
	public function shortcode( $attributes ): string {
		$defaults = array(
			'kind'      => 'for-you',
			'title'     => '',
			'limit'     => 4,
			'category'  => '',
			'placement' => '',
		);
		$list     = shortcode_atts( $defaults, $attributes, 'rosenets' );
		if ( ! in_array( $list['kind'], self::KINDS, true ) ) {
			/* translators: %s: the kinds of list. */
			$advice = sprintf( __( 'The kind in [rosenets] must be one of: %s.', 'rosenets' ), implode( ', ', self::KINDS ) );
			return current_user_can( 'edit_posts' ) ? '<p>' . esc_html( $advice ) . '</p>' : '';
		}
		$this->has_shortcode = true;
		$title               = '' === $list['title'] ? '' : '<h2>' . esc_html( $list['title'] ) . '</h2>';
		$list['placement']   = sanitize_key( $list['placement'] ) ?: $list['kind'];
		return sprintf( '<section class="rosenets" data-rosenets="%s" hidden>%s</section>', htmlspecialchars( wp_json_encode( $list ), ENT_QUOTES ), $title );
	}

	public function enqueue(): void {
		if ( ! is_product() && ! is_cart() && ! $this->has_shortcode ) {
			return;
		}
		$page = array(
			'url'        => WC_AJAX::get_endpoint( 'rosenets' ),
			'cookiePath' => COOKIEPATH ?: '/',
			'product'    => is_product() ? get_queried_object_id() : 0,
			'listed'     => array_merge( array(), ...array_map( array( $this, 'describe' ), array_keys( $this->slots->chosen ), $this->slots->chosen ) ),
		);
		wp_enqueue_script( 'rosenets', plugins_url( 'rosenets.js', $this->plugin_file ), array(), (string) filemtime( $this->plugin_file ), true );
		wp_add_inline_script( 'rosenets', 'var rosenetsPage = ' . wp_json_encode( $page, JSON_HEX_TAG ) . ';', 'before' );
	}

	/** It needs no nonce, which a cached page could not hold: it shows and changes only what is the caller's own. */
	public function answer(): void {
		$asked   = json_decode( (string) file_get_contents( 'php://input', false, null, 0, 20000 ), true );
		$product = absint( $asked['product'] ?? 0 );
		if ( true === ( $asked['consents'] ?? false ) ) {
			RoseNets_Shopper::identify( true );
		}
		$places   = array_slice( array_filter( (array) ( $asked['lists'] ?? array() ), 'is_array' ), 0, 20 );
		$history  = $product ? array( $product ) : RoseNets_Recommender::cart();
		$requests = array();
		foreach ( $places as $place ) {
			$kind       = in_array( $place['kind'] ?? '', self::KINDS, true ) ? $place['kind'] : 'for-you';
			$requests[] = array(
				'kind'       => 'KIND_' . strtoupper( strtr( $kind, '-', '_' ) ),
				'k'          => max( 1, min( absint( $place['limit'] ?? 4 ), 24 ) ),
				'history'    => $history,
				'categories' => is_string( $place['category'] ?? null ) ? self::paths_of( $place['category'] ) : array(),
			);
		}
		// A button's link would otherwise lead to this request's own address.
		add_filter( 'woocommerce_product_add_to_cart_url', fn( $url ) => remove_query_arg( 'wc-ajax', $url ) );
		$lists = array();
		foreach ( $requests ? $this->recommender->lists( $requests, true ) : array() as $index => $ids ) {
			$lists[] = array(
				'html'   => $ids ? do_shortcode( sprintf( '[products ids="%s" columns="%d" orderby="post__in" cache="false"]', implode( ',', $ids ), min( $requests[ $index ]['k'], 4 ) ) ) : '',
				'listed' => $this->describe( sanitize_key( $places[ $index ]['placement'] ?? '' ), $ids ),
			);
		}
		if ( true === ( $asked['consents'] ?? false ) ) {
			$this->recommender->record( 'EVENT_TYPE_VIEW', $product );
		}
		wp_send_json( $lists );
	}

	/** @return string[] The categories with this slug or name, each as the server has it: "Garden > Spades". */
	private static function paths_of( string $category ): array {
		if ( '' === $category ) {
			return array();
		}
		$query  = array(
			'taxonomy'   => 'product_cat',
			'hide_empty' => false,
			'fields'     => 'ids',
		);
		$ids    = get_terms( $query + array( 'name' => $category ) ) ?: get_terms( $query + array( 'slug' => $category ) );
		$format = array(
			'separator' => ' > ',
			'link'      => false,
		);
		$paths  = array_map( fn( int $id ): string => substr( get_term_parents_list( $id, 'product_cat', $format ), 0, -3 ), $ids );
		return array_map( 'html_entity_decode', $paths ?: array( $category ) );
	}

	/** What the script needs to tell from which list a product was clicked. */
	private function describe( string $placement, array $ids ): array {
		$describe = fn( int $id ): array => array(
			'id'        => $id,
			'url'       => get_permalink( $id ),
			'placement' => $placement,
		);
		return array_map( $describe, $ids );
	}
}
