<?php
/**
 * Lists and events, in terms of WooCommerce's products.
 *
 * @package RoseNets
 */

defined( 'ABSPATH' ) || exit;

/** The server knows a product by its SKU, or else by its id. */
final class RoseNets_Recommender {
	private RoseNets_Server $server;

	public function __construct( RoseNets_Server $server ) {
		$this->server = $server;
	}

	/**
	 * Returns the ids of the products in each list, with none twice. The lists are empty if the server fails.
	 *
	 * @param array[] $requests Each has the API's fields, but with WooCommerce's ids in "history" and "exclude".
	 * @param bool    $personal Whether they are for this shopper alone. The response must then not be cached.
	 * @return int[][]
	 */
	public function lists( array $requests, bool $personal ): array {
		$shopper = $personal ? $this->shopper() : array();
		$sent    = array();
		foreach ( $requests as $place => $request ) {
			foreach ( array( 'history', 'exclude' ) as $field ) {
				$request[ $field ] = self::names_of( $request[ $field ] ?? array() );
			}
			$needs   = array(
				'KIND_BOUGHT_TOGETHER' => 'history',
				'KIND_SIMILAR'         => 'history',
				'KIND_ALSO_VIEWED'     => 'history',
				'KIND_BUY_AGAIN'       => 'customerId',
				'KIND_RECENTLY_VIEWED' => 'visitorId',
			)[ $request['kind'] ] ?? 'kind';
			$request = array_filter( $request + $shopper );
			if ( isset( $request[ $needs ] ) ) {
				$sent[ $place ] = $request;
			}
		}
		$batch  = array(
			'requests' => array_values( $sent ),
			'distinct' => true,
		);
		$answer = $sent ? $this->server->call( 'BatchRecommend', $batch ) : array();
		$lists  = array_fill_keys( array_keys( $requests ), array() );
		foreach ( is_wp_error( $answer ) ? array() : array_keys( $sent ) as $index => $place ) {
			$lists[ $place ] = self::products_in( $answer['responses'][ $index ] ?? array() );
		}
		return $lists;
	}

	/** Sends an event, if the visitor is known. A lost one costs little, so it is not retried. */
	public function record( string $type, int $product_id ): void {
		$event = array(
			'visitorId' => RoseNets_Shopper::visitor(),
			'productId' => self::names_of( array( $product_id ) )[0] ?? '',
			'type'      => $type,
		);
		if ( ! in_array( '', $event, true ) ) {
			$this->server->call( 'RecordEvents', array( 'events' => array( $event ) ) );
		}
	}

	/** @return int[] The list's products that the shop shows. A variation stands for its product. */
	public static function products_in( array $response ): array {
		$ids = array();
		foreach ( array_column( $response['items'] ?? array(), 'productId' ) as $name ) {
			$id      = wc_get_product_id_by_sku( $name ) ?: ( ctype_digit( $name ) ? (int) $name : 0 );
			$product = $id ? wc_get_product( $id ) : null;
			if ( $product && $product->is_type( 'variation' ) ) {
				$product = wc_get_product( $product->get_parent_id() );
			}
			if ( $product && 'publish' === $product->get_status() && $product->is_visible() && $product->is_in_stock() ) {
				$ids[] = $product->get_id();
			}
		}
		return array_values( array_unique( $ids ) );
	}

	/** @return int[] The products and variations in the cart, oldest first. */
	public static function cart(): array {
		return array_values( array_map( fn( array $line ): int => $line['variation_id'] ?: $line['product_id'], WC()->cart ? WC()->cart->get_cart() : array() ) );
	}

	/** @return string[] */
	private static function names_of( array $ids ): array {
		$products = array_filter( array_map( 'wc_get_product', array_filter( $ids ) ) );
		return array_values( array_map( fn( WC_Product $one ): string => trim( $one->get_sku() ) ?: (string) $one->get_id(), $products ) );
	}

	private function shopper(): array {
		$visitor = RoseNets_Shopper::visitor();
		return array(
			'visitorId'  => $visitor,
			'customerId' => RoseNets_Shopper::customer(),
			'experiment' => '' === $visitor ? '' : RoseNets_Settings::value( 'experiment' ),
		);
	}
}
